name: cycloid
description: Roles of action and resource patterns. A user holds one, and a team any number.
admin: [organization-admin:org]
memberKinds:
  user: { format: email, foldCase: true }
  service-user: { service: true }
  team: { manyRoles: true }
actions:
  separators: ':'
  forms: ['organization:**']
  words:
    [
      organization,
      create,
      read,
      update,
      delete,
      list,
      credential,
      project,
      environment,
      component,
      pipeline,
      member,
      team,
      role,
    ]
  paths: true
  commaLists: true
  bareNames: true
oneRolePerResource: true
roles:
  organization-admin:
    rules: [{ action: '**' }]
  # Assumed: read-only means the actions that end so.
  organization-member:
    rules: [{ action: '**:read' }, { action: '**:list' }]
customRoles: { on: [org] }
