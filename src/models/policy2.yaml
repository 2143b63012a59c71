name: policy2
description: Ranked roles decide actions, and ownership decides visibility.
admin: [admin:org]
memberKinds:
  user: { format: email, foldCase: true }
  service-user: { service: true }
types:
  policy: { versions: true }
  flow: { versions: true }
  group: {}
permissions: [list, view, run, draft, test, group, publish, delete, manage-roles, manage-keys, audit, assign-owners]
oneRolePerResource: true
defaultRole: viewer
roles:
  viewer: { rank: 1, on: [org], permissions: [list, view, run] }
  editor: { rank: 2, on: [org], includes: [viewer], permissions: [draft, test, group] }
  publisher: { rank: 3, on: [org], includes: [editor], permissions: [publish] }
  # Assumed: only an admin assigns owners.
  admin:
    rank: 4
    on: [org]
    includes: [publisher]
    permissions: [delete, manage-roles, manage-keys, audit, assign-owners]
  # Assumed: an auditor cannot run, and may hold a ranked role as well.
  auditor: { additive: true, on: [org], permissions: [list, view, audit] }
customRoles: { on: [org], additive: true }
visibility:
  # Assumed: whoever has the role may publish, delete or hand over a draft. The rest is its owner's alone.
  draft: { open: [view, publish, delete, assign-owners] }
  container: { types: [group], hidden: [list, view] }
  deleted: { denied: ['*'] }
  version: { denied: [delete] }
