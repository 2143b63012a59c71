name: rbac drift
on:
  schedule:
    - cron: "17 * * * *"
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: rbac-apply
  cancel-in-progress: false

env:
  BRANCH: __BRANCH__

jobs:
  drift:
    if: github.ref == 'refs/heads/__BRANCH__'
    runs-on: ubuntu-latest
    timeout-minutes: 120
    environment: rbac
    steps:
      __INSTALL__
      - uses: actions/checkout@v4
      - name: Revoke what has expired
        __APPLY_ENV__
        run: |
          __PREPARE__
          git fetch origin "+refs/heads/$BRANCH:refs/remotes/origin/$BRANCH"
          rbac apply __IN__--yes --only expired --tip "origin/$BRANCH" --audit-log "$RUNNER_TEMP/audit.jsonl"
      - name: Fail on drift
        if: ${{ !cancelled() }}
        __PLAN_ENV__
        run: |
          __PREPARE__
          rbac plan __IN__--detailed-exitcode
      __KEEP_AUDIT__
