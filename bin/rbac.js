#!/usr/bin/env node
// Node 22.8 and later can keep compiled code between runs.
require('node:module').enableCompileCache?.();

if (require('node:fs').existsSync(`${__dirname}/../dist/cli.js`)) require('../dist/cli.js');
else {
  console.error('rbac is not built yet. Run "npm run build" in its folder.');
  process.exitCode = 1;
}
