name: byteor
description: An organisation of projects of environments. A project role decides on its project.
admin: [org_admin:org]
memberKinds:
  user: { format: email, foldCase: true }
  service-user: { service: true }
types:
  project: { format: slug }
  environment:
    parent: project
    format: pair
    needs:
      - { permission: ViewProject, on: project }
      - { permission: ViewOrg, on: org }
permissions:
  [
    ViewOrg,
    ViewProject,
    ViewEnvironment,
    OperateProject,
    OperateEnvironment,
    ManageProject,
    ManageEnvironment,
    ManageOrgMemberships,
    ManageBilling,
  ]
oneRolePerResource: true
nearestRoleDecides: true
rootPermissions: [ViewOrg]
rootOnly: [ManageOrgMemberships, ManageBilling]
# Assumed: the permissions and the ranks are rebuilt from the descriptions of the roles. The name ManageBilling is ours.
roles:
  viewer: { rank: 1, on: [project, org], permissions: [ViewOrg, ViewProject, ViewEnvironment] }
  operator: { rank: 2, on: [project], includes: [viewer], permissions: [OperateProject, OperateEnvironment] }
  project_admin: { rank: 3, on: [project], includes: [operator], permissions: [ManageProject, ManageEnvironment] }
  org_admin: { rank: 4, on: [org], overrides: true, permissions: ['*'] }
customRoles: { on: [project, org] }
