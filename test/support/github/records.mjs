// The REST shapes, with every field that GitHub's description requires.
const AT = '2026-01-01T00:00:00Z';
const links = (names) =>
  Object.fromEntries(
    names.split(/\s+/).map((name) => [name === 'url' ? name : `${name}_url`, `https://example.com/${name}`]),
  );
const identity = (id) => ({ id, node_id: `node${id}` });

export const account = (login, type = 'User') => ({
  ...{ ...identity(1), login, type, gravatar_id: '', site_admin: false },
  ...links(
    'url avatar html followers following gists starred subscriptions organizations repos events received_events',
  ),
});

export const profile = (login, type) => ({
  ...account(login, type),
  ...{ name: null, company: null, blog: null, location: null, email: null, hireable: null, bio: null },
  ...{ public_repos: 0, public_gists: 0, followers: 0, following: 0, created_at: AT, updated_at: AT },
});

export const organization = (login, more) => ({
  ...{
    ...identity(1),
    login,
    description: null,
    type: 'Organization',
    has_organization_projects: false,
    has_repository_projects: false,
  },
  ...{
    public_repos: 0,
    public_gists: 0,
    followers: 0,
    following: 0,
    created_at: AT,
    updated_at: AT,
    archived_at: null,
  },
  ...links('url repos events hooks issues members public_members avatar html'),
  ...more,
});

export const repository = (owner, name, more) => ({
  ...{
    ...identity(1),
    name,
    full_name: `${owner}/${name}`,
    owner: account(owner, 'Organization'),
    private: true,
    fork: false,
    description: null,
  },
  ...links(`url html archive assignees blobs branches collaborators comments commits compare contents contributors deployments downloads events
    forks git_commits git_refs git_tags hooks issue_comment issue_events issues keys labels languages merges milestones notifications pulls
    releases stargazers statuses subscribers subscription tags teams trees`),
  ...more,
});

export const team = (org, { id, slug, name, description = null, enterprise, secret }) => ({
  ...{
    ...identity(id),
    slug,
    name,
    description,
    permission: 'pull',
    privacy: secret ? 'secret' : 'closed',
    parent: null,
    type: enterprise ? 'enterprise' : 'organization',
    members_count: 0,
    repos_count: 0,
    created_at: AT,
    updated_at: AT,
  },
  ...{ organization: organization(org), ...links('url html members repositories') },
});

export const membership = (org, login, role, state) => ({
  ...links('url organization'),
  role,
  state,
  organization: organization(org),
  user: account(login),
});

export const invitation = (login, role, more) => ({
  ...{
    ...identity(1),
    login,
    email: null,
    role,
    created_at: AT,
    inviter: account('root'),
    team_count: 0,
    ...links('invitation_teams'),
  },
  ...more,
});

export const repositoryInvitation = (org, name, { id, login, level, expired = false }) => ({
  ...{ ...identity(id), repository: repository(org, name), invitee: account(login), inviter: account('root') },
  ...{ permissions: level, created_at: AT, expired, ...links('url html') },
});

/** One repository by itself has more fields than in a list. */
export const fullRepository = (owner, { id, name, archived }) =>
  repository(owner, name, {
    ...{ id, archived, disabled: false, default_branch: 'main', homepage: null, language: null, license: null },
    ...{ ...links('clone git ssh svn'), mirror_url: null, pushed_at: AT, created_at: AT, updated_at: AT },
    ...Object.fromEntries(['issues', 'projects', 'wiki', 'pages', 'discussions'].map((what) => [`has_${what}`, false])),
    ...Object.fromEntries(
      'size forks forks_count open_issues open_issues_count watchers watchers_count stargazers_count subscribers_count network_count'
        .split(' ')
        .map((name) => [name, 0]),
    ),
  });

export const organizationRole = (id, name) => ({
  ...{ id, name, source: 'Predefined', permissions: [], organization: null, created_at: AT, updated_at: AT },
  ...(name === 'app_manager'
    ? {}
    : { base_role: name === 'security_manager' ? 'read' : name.replace('all_repo_', '') }),
});

export const installation = (org, id, permissions, selected) => ({
  ...{
    id,
    app_id: 1,
    app_slug: 'rbac',
    target_id: 1,
    target_type: 'Organization',
    account: account(org, 'Organization'),
  },
  ...{ permissions, repository_selection: selected ? 'selected' : 'all', events: [], single_file_name: null },
  ...{
    created_at: AT,
    updated_at: AT,
    suspended_by: null,
    suspended_at: null,
    ...links('access_tokens html repositories'),
  },
});
