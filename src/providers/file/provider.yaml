stateFile: path
config:
  required: [path]
  properties:
    path: { type: string, minLength: 1, description: The state file. }
init:
  example: { path: live.json }
