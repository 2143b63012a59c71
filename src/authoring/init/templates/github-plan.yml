name: rbac plan
on: pull_request

permissions:
  contents: read
  pull-requests: write

concurrency:
  group: rbac-plan-${{ github.event.pull_request.number }}
  cancel-in-progress: true

env:
  BASE: origin/${{ github.base_ref }}

jobs:
  plan:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      __INSTALL__
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
          persist-credentials: false
      - name: Lint
        run: rbac lint __IN__--format github
      - name: Plan against the live state
        if: ${{ !cancelled() && github.event.pull_request.head.repo.full_name == github.repository && github.actor != 'dependabot[bot]' }}
        env:
          RBAC_COMMENT_TOKEN: ${{ github.token }}
          __PLAN_SECRET__
        run: |
          __PREPARE__
          rbac plan __IN__--base "$BASE" --comment
      - name: Compare the two revisions, where there are no secrets
        if: ${{ !cancelled() && (github.event.pull_request.head.repo.full_name != github.repository || github.actor == 'dependabot[bot]') }}
        run: rbac plan __IN__--base "$BASE" --offline
