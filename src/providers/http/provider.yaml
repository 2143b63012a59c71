config:
  required: [url]
  properties:
    url: { type: string, minLength: 1, description: The address of the API. }
init:
  example: { url: 'http://127.0.0.1:7222' }
  flags: { url: "the address of the provider's API" }
credential: { variable: RBAC_TOKEN }
