name: rbac apply
on:
  push:
    branches: [__BRANCH__]
  workflow_dispatch:

permissions:
  contents: read
  actions: read # to find the last run that succeeded

concurrency:
  group: rbac-apply
  cancel-in-progress: false

env:
  BRANCH: __BRANCH__

jobs:
  apply:
    if: github.ref == 'refs/heads/__BRANCH__'
    runs-on: ubuntu-latest
    timeout-minutes: 120
    environment: rbac # keep the credential that can write here, and let only __BRANCH__ use it
    steps:
      __INSTALL__
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
      - name: Find the last commit that was applied
        env:
          GH_TOKEN: ${{ github.token }}
          BEFORE: ${{ github.event.before }}
        run: |
          # On a re-run, checkout points the remote branch at the old commit. --tip needs the real one.
          git fetch origin "+refs/heads/$BRANCH:refs/remotes/origin/$BRANCH"
          applied=$(gh run list --workflow rbac-apply.yml --branch "$BRANCH" --status success --limit 1 --json headSha --jq '.[].headSha')
          echo "BASE=$(git rev-parse --quiet --verify "${applied:-$BEFORE}^{commit}" || git rev-parse HEAD)" >> "$GITHUB_ENV"
      - name: Apply
        __APPLY_ENV__
        run: |
          __PREPARE__
          rbac apply __IN__--yes --base "$BASE" --tip "origin/$BRANCH" --audit-log "$RUNNER_TEMP/audit.jsonl"
      __KEEP_AUDIT__
