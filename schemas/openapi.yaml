openapi: 3.1.0
info:
  title: The rbac bindings API
  version: '1'
  description: A platform that serves the first two routes can be managed by rbac. `rbac serve` is the reference.
  license: { name: MIT, identifier: MIT }
security:
  - bearer: []
paths:
  /v1/snapshot:
    get:
      operationId: getSnapshot
      summary: A page of the live state. Any valid token may read.
      description: The lists of all pages are joined. If `revision` moves between pages, the client starts again.
      parameters:
        - { name: cursor, in: query, description: The `next` of the page before., schema: { type: string } }
      responses:
        '200':
          description: A page.
          content:
            application/json:
              schema:
                allOf:
                  - $ref: snapshot.schema.json
                  - type: object
                    required: [revision]
                    properties:
                      next: { type: [string, 'null'], description: Absent on the last page. }
        '400': { $ref: '#/components/responses/Error' }
        '401': { $ref: '#/components/responses/Error' }
        '500': { $ref: '#/components/responses/Error' }
  /v1/changes:
    post:
      operationId: postChanges
      summary: Makes changes, all or nothing, definitions first. Only an admin's token may write.
      description: A change that is already so is no error. At most 5,000 changes and 16 MiB in a request.
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: changes-request.schema.json }
      responses:
        '200':
          description: All of it was made.
          content:
            application/json:
              schema:
                type: object
                required: [revision]
                properties:
                  revision: { type: string }
        '400': { $ref: '#/components/responses/Error' }
        '401': { $ref: '#/components/responses/Error' }
        '403': { $ref: '#/components/responses/Error', description: Insufficient permissions. }
        '409': { $ref: '#/components/responses/Error', description: The revision is stale. }
        '413': { $ref: '#/components/responses/Error', description: Too large. }
        '422': { $ref: '#/components/responses/Rejection' }
        '500': { $ref: '#/components/responses/Error' }
  /v1/check:
    post:
      operationId: postCheck
      summary: Decides one question, for applications. Optional; rbac itself does not call it. Any valid token may ask.
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: check-request.schema.json }
      responses:
        '200':
          description: The decision.
          content:
            application/json:
              schema:
                type: object
                required: [allowed, reasons]
                properties:
                  allowed: { type: boolean }
                  reasons: { $ref: 'can.schema.json#/properties/reasons' }
                  known: { $ref: 'can.schema.json#/properties/known' }
                  allowedOn: { $ref: 'can.schema.json#/properties/allowedOn' }
                  deniedOn: { $ref: 'can.schema.json#/properties/deniedOn' }
        '400': { $ref: '#/components/responses/Error' }
        '401': { $ref: '#/components/responses/Error' }
        '413': { $ref: '#/components/responses/Error', description: Too large. }
        '422': { $ref: '#/components/responses/Rejection', description: The model has no such permission or type. }
        '500': { $ref: '#/components/responses/Error' }
components:
  securitySchemes:
    bearer: { type: http, scheme: bearer }
  responses:
    Error:
      description: Nothing changed.
      content:
        application/json:
          schema:
            type: object
            required: [error]
            properties:
              error: { type: string }
    Rejection:
      description: The request is understood and cannot be met. Nothing changed.
      content:
        application/json:
          schema:
            type: object
            required: [error, code]
            properties:
              error: { type: string }
              code: { type: string, examples: [LastAdminProtection, UnknownMember, LockedBinding] }
              index: { type: integer, minimum: 0, description: The change at fault. }
