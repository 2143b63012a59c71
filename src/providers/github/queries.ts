import type { PageSize } from './page-sizes';

export interface Query {
  query: string;
  variables: Record<string, string | null>;
}

/** A list in GraphQL: the name under which it comes back, its filter, and what is asked of each entry. */
export interface Listing {
  field: string;
  filter?: string;
  edge: string;
}

/** What has lists of its own: how the organisation lists them, how it finds one, and their plain fields. */
export interface Owner {
  kind: 'team' | 'repository';
  field: string;
  filter?: string;
  key: 'slug' | 'name';
  fields: string;
}

/** A page of one list of one team or repository; or with no `listing`, just its plain fields. */
export interface Part {
  owner: Owner;
  name: string;
  listing?: Listing;
  after?: string;
  /** How many entries are still to come, once a page has told. */
  left?: number;
  /** Narrows the list to names that hold this text. */
  search?: string;
}

export const TEAM: Owner = {
  ...{ kind: 'team', field: 'teams', key: 'slug' },
  fields: 'databaseId slug name description privacy parentTeam { slug }',
};
export const REPOSITORY: Owner = {
  ...{ kind: 'repository', field: 'repositories', filter: 'ownerAffiliations: [OWNER]', key: 'name' },
  fields: 'databaseId name isArchived archivedAt',
};

export const MEMBERS: Listing = { field: 'membersWithRole', edge: 'role node { login databaseId }' };
/** IMMEDIATE leaves out the members of child teams. */
export const SEATS: Listing = { field: 'members', filter: 'membership: IMMEDIATE', edge: 'role node { login }' };
export const INVITED: Listing = { field: 'invitations', edge: 'node { invitee { login } }' };
export const ACCESS: Listing = { field: 'repositories', edge: 'permission node { name owner { login } }' };
/** `permission` is the highest from all sources, so the direct one is looked for among them. */
export const COLLABORATORS: Listing = {
  field: 'collaborators',
  filter: 'affiliation: DIRECT',
  edge: 'permission node { login databaseId } permissionSources { permission roleName source { __typename } }',
};

function page({ field, filter, edge }: Listing, size: number, ...more: (string | undefined)[]): string {
  const given = [`first: ${size}`, ...more, filter].filter(Boolean).join(', ');
  return `${field}(${given}) { totalCount pageInfo { hasNextPage endCursor } edges { ${edge} } }`;
}

function inOrganization(org: string, selection: string, variables: Query['variables']): Query {
  const declared = Object.keys(variables).map((name) => `, $${name}: String${name.startsWith('name') ? '!' : ''}`);
  return {
    query: `query ($org: String!${declared.join('')}) { organization(login: $org) { ${selection} } }`,
    variables: { org, ...variables },
  };
}

/** The teams or the repositories, each with the first page of these lists. */
export function withLists({ field, filter, fields }: Owner, lists: Listing[], { inner }: PageSize): Listing {
  return { field, filter, edge: `node { ${fields} ${lists.map((list) => page(list, inner)).join(' ')} }` };
}

export const pageQuery = (org: string, listing: Listing, size: number, after?: string): Query =>
  inOrganization(org, page(listing, size, 'after: $after'), { after: after ?? null });

/** No more is asked for than is known to be left, since GitHub counts what a query asks for and not what it gets. */
export const entriesFor = ({ left }: Part, most: number): number => (left && left > 0 ? Math.min(left, most) : most);

/** Each part comes back as `part` and its index. */
export function partsQuery(org: string, parts: Part[], size: number): Query {
  const variables: Query['variables'] = {};
  function argument(key: string, variable: string, value: string | undefined): string | undefined {
    if (value === undefined) return undefined;
    variables[variable] = value;
    return `${key}: $${variable}`;
  }
  const selections = parts.map((part, index) => {
    const { owner, name, listing, after, search } = part;
    const narrowing = [argument('after', `after${index}`, after), argument('query', `search${index}`, search)];
    const list = listing ? page(listing, entriesFor(part, size), ...narrowing) : '';
    return `part${index}: ${owner.kind}(${argument(owner.key, `name${index}`, name)}) { ${owner.fields} ${list} }`;
  });
  return inOrganization(org, selections.join(' '), variables);
}
