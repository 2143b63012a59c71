import { escapeIdentifier as quote } from 'pg';
import { isTeam, nameOf, seatOf, type Change } from '../../core/binding';
import { groupBy, memoize } from '../../core/collections';
import type { Definition } from '../../core/snapshot';
import { isDefinition, type Step } from '../../core/step';
import type { Batch } from '../provider';
import { memberOf, objectSql, resourceOf, type Catalog, type ObjectRow } from './catalog';
import { ATTRIBUTES, isCreatorsMembership } from './snapshot';

/** The words that may stand unquoted in a statement. Every other word is an identifier, and is quoted. */
const KEYWORDS = new Set([
  ...ATTRIBUTES,
  ...'connect create temporary usage select insert update delete truncate references trigger'.split(' '),
]);

/**
 * What the caller needs in order to revoke the rest goes last: a table needs its schema, and an owner's rights a seat. Two
 * kinds of grant wait for the revokes: a nesting, which could close a cycle, and an attribute, since a superuser no
 * longer revokes as itself.
 */
const ORDER = {
  create: 0,
  grant: 1,
  table: 2,
  schema: 3,
  database: 4,
  seat: 5,
  lateGrant: 6,
  attribute: 7,
  ownSeat: 8,
  ownAttribute: 9,
};

interface Fragment {
  phase: number;
  /** Among revokes, what was granted onward goes before the grant that it came from. */
  depth?: number;
  /** The statement is `before`, the roles, and `after`. Fragments that differ only in the role are sent as one. */
  before: string;
  role: string;
  after?: string;
  alone?: boolean;
}

/** How many hands a grant has passed through. `grantorsOf` says from whom a role has it. */
function depthOf(grantor: number, grantorsOf: (role: number) => number[]): number {
  const seen = new Set<number>();
  let depth = 0;
  for (let level = [grantor]; level.length > 0; depth++)
    level = level.filter((role) => !seen.has(role) && seen.add(role)).flatMap(grantorsOf);
  return depth;
}

function translator(catalog: Catalog): (change: Change) => Fragment[] {
  const ids = new Map(catalog.roles.map((role) => [memberOf(role), role.id]));
  const names = new Map(catalog.roles.map(({ id, name }) => [id, name]));
  const callerIsSuperuser = catalog.roles.some(({ name, superuser }) => superuser && name === catalog.caller);
  const objects = new Map(catalog.objects.map((object) => [resourceOf(object), object]));
  const seats = groupBy(catalog.memberships, ({ role, member }) => `${role} ${member}`);
  const aclOf = memoize((object: ObjectRow) =>
    groupBy(object.acl, ([grantee, , privilege]) => `${grantee} ${privilege}`),
  );

  /** From version 16 a plain REVOKE leaves, and does not complain about, a membership that another role granted. */
  function unseat(team: string, member: string): Fragment[] {
    const role = nameOf(member);
    const base = {
      phase: role === catalog.caller ? ORDER.ownSeat : ORDER.seat,
      before: `REVOKE ${quote(nameOf(team))} FROM`,
      role,
    };
    if (catalog.version < 160_000) return [base];
    const rows = (id: number | undefined) => seats.get(`${ids.get(team)} ${id}`) ?? [];
    return rows(ids.get(member))
      .filter((row) => !isCreatorsMembership(row))
      .map(({ grantor }) => ({
        ...base,
        after: ` GRANTED BY ${quote(names.get(grantor)!)}`,
        depth: depthOf(grantor, (id) => rows(id).map((row) => row.grantor)),
      }));
  }

  /** A superuser grants as the bootstrap superuser, and so would only meet the row that a role's creator has already. */
  function seat(team: string, member: string): Fragment {
    const role = nameOf(member);
    const collides = callerIsSuperuser && seats.get(`${ids.get(team)} ${ids.get(member)}`)?.some(isCreatorsMembership);
    return {
      phase: isTeam(member) ? ORDER.lateGrant : ORDER.grant,
      before: `GRANT ${quote(nameOf(team))} TO`,
      role,
      after: collides ? ` GRANTED BY ${quote(role)}` : '',
    };
  }

  /** Revoking on a table revokes on each of its columns too, which the plan did not list. */
  function restoreColumns(privilege: string, object: ObjectRow, member: string, by: number): string {
    const lost = (object.columns ?? []).filter(
      ([grantee, grantor, name]) => grantee === ids.get(member) && grantor === by && name === privilege,
    );
    const to = `ON ${objectSql(object)} TO ${quote(nameOf(member))}`;
    return lost
      .map(
        ([, , , column, grantable]) =>
          `; GRANT ${privilege.toUpperCase()} (${quote(column)}) ${to}${grantable ? ' WITH GRANT OPTION' : ''}`,
      )
      .join('');
  }

  /** Only its grantor can revoke a privilege, and GRANTED BY does not work for privileges, so that takes SET ROLE. */
  function revoke(privilege: string, object: ObjectRow, member: string): Fragment[] {
    const grantorsOf = (id: number | undefined) =>
      id === object.owner ? [] : (aclOf(object).get(`${id} ${privilege}`) ?? []).map(([, grantor]) => grantor);
    return grantorsOf(ids.get(member)).map((grantor) => {
      const other = grantor !== object.owner && names.get(grantor) !== catalog.caller;
      return {
        phase: ORDER[object.type],
        depth: depthOf(grantor, grantorsOf),
        before: `${other ? `SET LOCAL ROLE ${quote(names.get(grantor)!)}; ` : ''}REVOKE ${privilege.toUpperCase()} ON ${objectSql(object)} FROM`,
        role: nameOf(member),
        after:
          restoreColumns(privilege, object, member, grantor) +
          (other ? `; SET LOCAL ROLE ${quote(catalog.caller)}` : ''),
      };
    });
  }

  return ({ action, member, grant }) => {
    const [adding, role, team] = [action === 'add', nameOf(member), seatOf(grant)];
    if (team) return adding ? [seat(team, member)] : unseat(team, member);
    const [word, resource] = [grant.slice(0, grant.indexOf(':')), nameOf(grant)];
    const object = objects.get(resource);
    // With no statement, the change is reported as not made when the transaction is verified.
    if (!KEYWORDS.has(word) || (!object && resource !== 'cluster')) return [];
    if (object)
      return adding
        ? [{ phase: ORDER.grant, before: `GRANT ${word.toUpperCase()} ON ${objectSql(object)} TO`, role }]
        : revoke(word, object, member);
    const phase = adding ? ORDER.lateGrant : role === catalog.caller ? ORDER.ownAttribute : ORDER.attribute;
    const depth = adding ? 0 : ATTRIBUTES.findIndex((name) => name === word);
    return [
      { phase, depth, before: 'ALTER ROLE', role, after: ` ${adding ? '' : 'NO'}${word.toUpperCase()}`, alone: true },
    ];
  };
}

/** One statement, and the same for each of the steps that it serves, to find which of them is at fault. */
export interface Statement {
  sql: string;
  parts: () => { sql: string; step: Step }[];
}

const sqlOf = ([first, ...rest]: Fragment[]) =>
  `${first!.before} ${[first!, ...rest].map(({ role }) => quote(role)).join(', ')}${first!.after ?? ''}`;

const create = ({ name }: Definition): Fragment => ({
  phase: ORDER.create,
  before: 'CREATE ROLE',
  role: name,
  after: ' NOLOGIN',
  alone: true,
});

export function statementsFor({ definitions, changes }: Batch, catalog: Catalog): Statement[] {
  const translate = translator(catalog);
  const stepOf = new Map<Fragment, Step>();
  for (const step of [...definitions, ...changes])
    for (const fragment of isDefinition(step) ? [create(step)] : translate(step)) stepOf.set(fragment, step);
  const fragments = [...stepOf.keys()].sort((a, b) => a.phase - b.phase || (b.depth ?? 0) - (a.depth ?? 0));
  const groups = groupBy(fragments, (fragment) =>
    JSON.stringify({ ...fragment, role: fragment.alone && fragment.role }),
  );
  return [...groups.values()].map((group) => ({
    sql: sqlOf(group),
    parts: () => group.map((fragment) => ({ sql: sqlOf([fragment]), step: stepOf.get(fragment)! })),
  }));
}
