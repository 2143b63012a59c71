import { sortedUnique } from '../../core/collections';
import type { Grant } from '../../models/grants';

/** Only lower-case letters, digits and hyphens come out, whatever a backend puts in. */
export const slug = (text: string): string =>
  text
    .normalize('NFKD')
    .toLowerCase()
    .replace(/[^a-z0-9]+/g, '-')
    .slice(0, 56)
    .replace(/^-|-$/g, '') || 'imported';

/** Hands out each name once, numbering repeats. */
export function uniqueNames(isTaken: (name: string) => boolean): (wish: string) => string {
  const tried = new Map<string, number>();
  const given = new Set<string>();
  return (wish) => {
    let number = tried.get(wish) ?? 1;
    let name = number === 1 ? wish : `${wish}-${number}`;
    while (given.has(name) || isTaken(name)) name = `${wish}-${++number}`;
    tried.set(wish, number);
    given.add(name);
    return name;
  };
}

/** After what is granted where that is short, else after whom it is granted to. */
export function policyName(members: string[], grants: Grant[]): string {
  const roles = sortedUnique(grants.map(({ role }) => role));
  const resources = sortedUnique(grants.map(({ type, name }) => (name === '*' ? `every-${type}` : (name ?? type))));
  if (resources.length > 1 && members.length === 1) return slug(`${members[0]!.replace(/^[^:]*:|@.*$/g, '')}-access`);
  const where = resources.length > 2 ? `${resources[0]}-and-${resources.length - 1}-more` : resources.join('-');
  return slug(`${where}-${roles.length > 2 ? 'access' : roles.join('-')}`);
}
