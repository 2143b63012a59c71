name: kubernetes
description: The roles of a cluster, bound on the whole cluster or in a namespace.
root: cluster
admin: [cluster-admin:cluster]
builtinAdmin: true
memberKinds:
  user: { format: any }
  service-user: { format: pair, service: true, alias: 'user:system:serviceaccount:' }
  team: { format: any }
types:
  namespace: { format: slug, labels: true }
patterns: expand
liveRoles: true
customRoles: { format: segment }
teams: { expand: true }
actions:
  kubernetes: true
  separators: ':.'
  forms: ['*:**']
  sensitive:
    - get:secrets
    - create:pods/exec
    - bind:**
    - escalate:**
    - impersonate:**
    - list:secrets
    - create:serviceaccounts/token
    - create:*rolebindings.rbac.authorization.k8s.io
    - '*:secrets'
    - '*:pods/exec'
    - '*:nodes/proxy'
    - '*:secrets#**'
applying:
  permissions:
    - update:clusterrolebindings.rbac.authorization.k8s.io
    - create:clusterrolebindings.rbac.authorization.k8s.io
    - delete:clusterrolebindings.rbac.authorization.k8s.io
    - update:rolebindings.rbac.authorization.k8s.io
    - create:rolebindings.rbac.authorization.k8s.io
    - delete:rolebindings.rbac.authorization.k8s.io
    - list:clusterrolebindings.rbac.authorization.k8s.io
    - list:rolebindings.rbac.authorization.k8s.io
    - list:clusterroles.rbac.authorization.k8s.io
    - list:roles.rbac.authorization.k8s.io
    - list:namespaces
    - bind:clusterroles.rbac.authorization.k8s.io
    - bind:roles.rbac.authorization.k8s.io
  roles: [admin, cluster-admin]
roles:
  cluster-admin:
    rules: [{ action: '**' }]
