name: ryvn
description: Roles on environments, services and blueprints, or on the organisation above them.
admin: [admin:org]
memberKinds:
  user: { format: email, foldCase: true }
  service-user: { service: true }
types:
  environment: {}
  service: {}
  blueprint: {}
permissions: [view, configure, deploy, operate, manage-access, manage-billing]
rootOnly: [manage-billing]
roles:
  admin: { permissions: ['*'] }
  billing_admin: { permissions: [manage-billing], on: [org] }
  # Assumed: developers and operators can view, and neither includes the other.
  developer: { permissions: [view, configure, deploy] }
  operator: { permissions: [view, operate] }
  viewer: { permissions: [view] }
customRoles: {}
