name: postgres
description: Role attributes, memberships, and privileges on one database, its schemas and its tables.
root: cluster
# A hosted server offers no superuser, so CREATEROLE makes an admin too.
admin: [superuser:cluster, createrole:cluster]
builtinAdmin: true
# The server would silently cut a longer name.
memberKinds:
  user: { format: any, maxBytes: 63 }
  team: { format: any, maxBytes: 63 }
types:
  database: { format: any }
  schema: { format: any }
  table: { format: dotted }
patterns: expand
teams: { sharedNames: true, assume: true }
permissions:
  [
    superuser,
    createrole,
    createdb,
    connect,
    create,
    temporary,
    usage,
    select,
    insert,
    update,
    delete,
    truncate,
    references,
    trigger,
  ]
roles:
  superuser: { on: [cluster], inherited: false, permissions: ['*'] }
  createrole: { on: [cluster], inherited: false, permissions: [createrole] }
  createdb: { on: [cluster], inherited: false, permissions: [createdb] }
  connect: { on: [database], permissions: [connect] }
  create: { on: [database, schema], permissions: [create] }
  temporary: { on: [database], permissions: [temporary] }
  usage: { on: [schema], permissions: [usage] }
  select: { on: [table], permissions: [select] }
  insert: { on: [table], permissions: [insert] }
  update: { on: [table], permissions: [update] }
  delete: { on: [table], permissions: [delete] }
  truncate: { on: [table], permissions: [truncate] }
  references: { on: [table], permissions: [references] }
  trigger: { on: [table], permissions: [trigger] }
