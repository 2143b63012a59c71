# Variables to set in the project:
#   __CREDENTIAL__: one that can only read, for all environments; and one that can write, protected, for "rbac"
#   GITLAB_TOKEN: a project access token (Reporter, api), for the comment
.rbac:
  image: node:22
  variables:
    GIT_DEPTH: "0"
  before_script:
    - (cd / && npm install --global --install-links "${RBAC_PACKAGE:-__PACKAGE__}")

.rbac-write:
  extends: .rbac
  stage: deploy
  resource_group: rbac
  interruptible: false
  artifacts:
    when: always
    paths: [audit.jsonl]

rbac-plan:
  extends: .rbac
  stage: test
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"
  script:
    - git fetch "$(git remote get-url origin | sed "s|$CI_PROJECT_PATH.git$|$CI_MERGE_REQUEST_PROJECT_PATH.git|")" "+refs/heads/$CI_MERGE_REQUEST_TARGET_BRANCH_NAME:refs/remotes/target"
    - |
      if [ "$CI_MERGE_REQUEST_SOURCE_PROJECT_ID" = "$CI_MERGE_REQUEST_PROJECT_ID" ]; then
        rbac plan __IN__--base target --comment
      else
        rbac plan __IN__--base target --offline
      fi

rbac-apply:
  extends: .rbac-write
  environment:
    name: rbac
  rules:
    - if: $CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH && $CI_PIPELINE_SOURCE != "schedule"
  script:
    - git fetch origin "+refs/heads/$CI_DEFAULT_BRANCH:refs/remotes/origin/$CI_DEFAULT_BRANCH"
    - |
      deployments=$(curl --silent --show-error --fail --header "JOB-TOKEN: $CI_JOB_TOKEN" "$CI_API_V4_URL/projects/$CI_PROJECT_ID/deployments?environment=rbac&status=success&order_by=id&sort=desc&per_page=1")
      applied=$(echo "$deployments" | node -p 'JSON.parse(fs.readFileSync(0))[0]?.sha ?? ""')
      BASE=$(git rev-parse --quiet --verify "${applied:-$CI_COMMIT_BEFORE_SHA}^{commit}" || git rev-parse HEAD)
    - rbac apply __IN__--yes --base "$BASE" --tip "origin/$CI_DEFAULT_BRANCH" --audit-log "$CI_PROJECT_DIR/audit.jsonl"

# Add a pipeline schedule on the default branch to run these two.
rbac-expire:
  extends: .rbac-write
  environment:
    name: rbac
    action: access
  rules: &scheduled
    - if: $CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH && $CI_PIPELINE_SOURCE == "schedule"
  script:
    - git fetch origin "+refs/heads/$CI_DEFAULT_BRANCH:refs/remotes/origin/$CI_DEFAULT_BRANCH"
    - rbac apply __IN__--yes --only expired --tip "origin/$CI_DEFAULT_BRANCH" --audit-log "$CI_PROJECT_DIR/audit.jsonl"

rbac-drift:
  extends: .rbac
  stage: .post
  when: always
  rules: *scheduled
  script:
    - rbac plan __IN__--detailed-exitcode
