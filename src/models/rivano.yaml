name: rivano
description: One tenant role for each member, raised or gated by the scopes of their teams.
admin: [owner:org]
memberKinds:
  user: { format: email, foldCase: true }
  service-user: { service: true }
types:
  agent: {}
  policy: {}
  trace: {}
  budget: {}
  key: {}
permissions:
  - agents:read
  - agents:write
  - agents:delete
  - policies:read
  - policies:write
  - policies:delete
  - traces:read
  - costs:read
  - costs:write
  - teams:read
  - teams:write
  - keys:create-own
  - keys:delete-own
  - keys:read
  - keys:write
  - keys:delete-any
  - compliance:read
  - audit:read
  - sso:configure
  - billing:manage
  - tenant:delete
  - roles:assign
oneRolePerResource: true
roles:
  member:
    rank: 1
    on: [org]
    permissions: [agents:read, traces:read, costs:read, keys:create-own, keys:delete-own]
  admin:
    rank: 2
    on: [org]
    includes: [member]
    permissions:
      - agents:write
      - agents:delete
      - policies:write
      - policies:delete
      - teams:write
      - keys:delete-any
      # Assumed: an admin holds whatever a scope can give.
      - policies:read
      - costs:write
      - teams:read
      - keys:read
      - keys:write
      - compliance:read
      - audit:read
  owner:
    rank: 3
    on: [org]
    includes: [admin]
    permissions: [sso:configure, billing:manage, tenant:delete, roles:assign]
  agents.read: &scope { scope: true, additive: true, heldBy: [team], permissions: [agents:read] }
  agents.write: { <<: *scope, permissions: [agents:write, agents:delete] }
  policies.read: { <<: *scope, permissions: [policies:read] }
  policies.write: { <<: *scope, permissions: [policies:write, policies:delete] }
  traces.read: { <<: *scope, permissions: [traces:read] }
  costs.read: { <<: *scope, permissions: [costs:read] }
  costs.write: { <<: *scope, permissions: [costs:write] }
  teams.read: { <<: *scope, permissions: [teams:read] }
  teams.write: { <<: *scope, permissions: [teams:write] }
  keys.read: { <<: *scope, permissions: [keys:read] }
  keys.write: { <<: *scope, permissions: [keys:write, keys:delete-own, keys:delete-any] }
  compliance.read: { <<: *scope, permissions: [compliance:read] }
  audit.read: { <<: *scope, permissions: [audit:read] }
customRoles: { on: [org] }
