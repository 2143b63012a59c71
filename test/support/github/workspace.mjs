import { expect } from 'vitest';
import { workspace } from '../cli.mjs';
import { policy, yaml } from '../documents.mjs';
import { listen } from '../http.mjs';
import { createOrganization } from './organization.mjs';
import { githubStandIn } from './stand-in.mjs';

const SEED = { admins: ['Root'], members: ['Ann', 'bob', '007'], outsiders: ['eve', 'zed'], repos: ['API', 'web'] };
export const PEOPLE = ['user:ann', 'user:BOB', 'user:007'];
export const [OWNERS, MEMBERS] = [policy('owners', 'user:root', 'admin:org'), policy('members', PEOPLE, 'member:org')];
export const many = (count, prefix = 'p') => Array.from({ length: count }, (_, index) => `${prefix}${index}`);

export async function backend({ seed, token = 'root', intercept = (_, answer) => answer(), ...flavour } = {}) {
  const org = createOrganization({ ...SEED, ...seed });
  const handle = githubStandIn(org, flavour);
  const { url, requests } = await listen((call) => intercept(call, () => handle(call)));
  const writes = () =>
    requests
      .filter(({ method, path }) => method !== 'GET' && !/(graphql|access_tokens)$/.test(path))
      .map(({ method, path }) => `${method} ${path}`);
  return {
    org,
    requests,
    writes,
    provider: { type: 'github', org: 'acme', url: flavour.server ? `${url}/api/v3` : url },
    env: flavour.app?.env ?? { GITHUB_TOKEN: `token-${token}` },
  };
}

/** A repository on a stand-in, with the owners and members of `base` and these documents. */
export async function start(documents, options = {}) {
  const found = await backend(options);
  const space = workspace({ 'rbac.yaml': yaml({ provider: found.provider, ...options.config }) }, found.env);
  const declare = (...more) => space.write({ 'p.yaml': yaml(...(options.base ?? [OWNERS, MEMBERS]), ...more) });
  async function converge(...more) {
    const result = await (more.length > 0 ? declare(...more) : space).json('apply --yes --allow mass-removal');
    expect([result.code, (await space.json('plan')).changes], result.all).toEqual([0, []]);
    return result;
  }
  Object.assign(space, found, {
    declare,
    converge,
    lines: found.org.lines,
    admins: () => [...found.org.members.values()].filter((role) => role === 'admin').length,
  });
  return declare(...documents);
}
