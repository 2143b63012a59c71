import { companyHistory } from './history.mjs';

/** The example company, where Lee has left and still holds his access, and an ignored account is nobody's. */
export function untidyCompany() {
  const space = companyHistory();
  const code = JSON.parse(space.read('state/code.json'));
  return space.write({
    'people.csv': space.read('people.csv').replace('finance,', 'finance,2026-05-01'),
    'rbac.yaml': space.read('rbac.yaml').replace('model: github', 'model: github\n    ignore: [{member: "user:jo"}]'),
    'state/code.json': { ...code, bindings: [...code.bindings, { member: 'user:jo', grant: 'admin:repo:api' }] },
  });
}

/** What the page of a review is given about one system: for each resource, each holder's permissions and whether they are its admin. */
export function holdersIn(html) {
  const [{ resources, shared, permissions }] = JSON.parse(/id="data">(.*?)<\/script>/.exec(html)[1]).systems;
  return resources.map(({ resource, own, above }) => {
    const holders = [...new Map([...shared[above], ...own].map((entry) => [entry[0], entry])).values()];
    const unpack = ([member, list, admin]) => ({ member, can: permissions[list].split(', '), admin: admin === 1 });
    return { resource, holders: holders.filter((entry) => entry.length > 3).map(unpack) };
  });
}
