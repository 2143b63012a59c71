name: kubernetes
description: The roles of a cluster, bound on the whole cluster or in a namespace.
root: cluster
admin: [cluster-admin:cluster]
builtinAdmin: true
memberKinds:
  user: { format: any }
  service-user: { format: pair, service: true }
  team: { format: any }
types:
  namespace: { format: slug }
patterns: expand
liveRoles: true
teams: { expand: true }
# An action is VERB:RESOURCE[.GROUP]. A single * stops at the dot, so that get:* means the core group alone.
actions:
  separators: ':.'
  forms:
    - 'get:**'
    - 'list:**'
    - 'watch:**'
    - 'create:**'
    - 'update:**'
    - 'patch:**'
    - 'delete:**'
    - 'deletecollection:**'
    - 'bind:**'
    - 'escalate:**'
    - 'impersonate:**'
    - 'approve:**'
    - 'sign:**'
    - 'attest:**'
    - 'proxy:**'
    - 'use:**'
  words:
    [
      get,
      list,
      watch,
      create,
      update,
      patch,
      delete,
      deletecollection,
      bind,
      escalate,
      impersonate,
      approve,
      sign,
      attest,
      proxy,
      use,
      pods,
      secrets,
      services,
      configmaps,
      deployments,
      namespaces,
      nodes,
    ]
roles:
  cluster-admin:
    rules: [{ action: '**' }]
