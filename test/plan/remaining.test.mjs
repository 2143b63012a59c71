import { describe, expect, it } from 'vitest';
import { ANN, bind, BOB, CY, OWNERS, policy, repository, ROOT_ADMIN, ROOT_USER, team } from '../support/documents.mjs';
import { onBranch } from '../support/git.mjs';
import { violations } from '../support/schemas.mjs';
import { PAST } from '../support/steps.mjs';

const kept = ({ json }) => json.remaining.map(({ member, grant, kind }) => `${member} ${grant} ${kind}`);
const LOCKED = { locked: 'set by SSO', object: 'mapping 7', how: 'edit the mapping' };

it('names all that a member keeps who loses their last managed binding, and apply repeats it', async () => {
  const live = [
    ...[ROOT_ADMIN, bind([ANN, BOB], 'developer:org'), bind([ANN, CY], 'billing_admin:org', LOCKED)],
    bind(ANN, ['member:team:sso', 'viewer:service:sandbox', 'wizard:org']),
  ];
  const space = repository([OWNERS, team('sso', [], { external: true })], live, {
    config: { ignore: [{ grant: '*:sandbox' }] },
  });
  const planned = await space.json('plan');
  expect([kept(planned), violations('plan', planned.json)]).toEqual([
    [
      `${ANN} billing_admin:org locked`,
      `${ANN} member:team:sso external`,
      `${ANN} viewer:service:sandbox ignored`,
      `${ANN} wizard:org unknown`,
    ],
    [],
  ]);
  expect(planned.json.remaining[0]).toMatchObject({
    reason: 'locked: set by SSO',
    object: 'mapping 7',
    how: 'edit the mapping',
  });
  const { code, stdout } = await space.run('apply --yes');
  const ending = stdout.slice(stdout.indexOf('Plan: '));
  expect([code, ending]).toEqual([
    0,
    expect.stringMatching(/billing_admin:org.*mapping 7[^]*edit the mapping[^]*still has access.*ann@/),
  ]);
  expect(ending).not.toContain('and confirmed');
});

it('names what is kept where a removal takes nothing away, and nothing for one who only loses a part', async () => {
  const live = [
    ROOT_ADMIN,
    bind([ANN, BOB], 'viewer:org'),
    bind(ANN, 'viewer:service:api'),
    bind(BOB, 'operator:org'),
    bind(BOB, 'billing_admin:org', LOCKED),
  ];
  expect(kept(await repository([OWNERS, policy('p', [ANN, BOB], 'viewer:org')], live).json('plan'))).toEqual([
    `${ANN} viewer:org granted`,
  ]);
});

describe('with no step at all', () => {
  const live = [ROOT_ADMIN, bind(ANN, 'viewer:org', LOCKED)];

  it('names a binding that has expired and is locked', async () => {
    const space = repository([OWNERS, policy('p', ANN, 'viewer:org', PAST)], live);
    expect(kept(await space.json('apply --yes --only expired'))).toEqual([`${ANN} viewer:org locked`]);
  });

  it.each(['viewer:org', 'operator:org'])('names what stays with someone whose %s this change drops', async (grant) => {
    const space = onBranch(repository([OWNERS, policy('p', ANN, grant)], live)).declare(OWNERS);
    expect(kept(await space.json('plan --base main'))).toEqual([`${ANN} viewer:org locked`]);
  });
});

it.each([
  ['with a directory', { members: [ROOT_USER, ANN] }, [`${ANN} viewer:org implied`], 0],
  ['without one', {}, [], 2],
])('agrees with can about the default role, %s', async (_, facts, remaining, code) => {
  const space = repository([OWNERS], [ROOT_ADMIN, bind(ANN, 'editor:org')], { config: { model: 'policy2' }, facts });
  const result = await space.json('apply --yes');
  const { note, lost } = result.json.impact[0];
  expect([kept(result), note.startsWith('keeps'), lost[0].permissions.includes('view')]).toEqual([
    remaining,
    code === 0,
    code !== 0,
  ]);
  expect((await space.run(`can ${ANN} view --remote`)).code).toBe(code);
});

it.each([
  ['a listed team', [], ['no-effect']],
  ['an unlisted team', ['sso'], undefined],
])(
  "says that a team's revoke takes nothing away only if it knows everyone, with %s inside",
  async (_, unlistedTeams, flags) => {
    const documents = [
      OWNERS,
      team('a', [ANN, 'team:sso']),
      team('sso', [], { external: true }),
      policy('p', ANN, 'viewer:org'),
    ];
    const live = [ROOT_ADMIN, bind([ANN, 'team:sso'], 'member:team:a'), bind([ANN, 'team:a'], 'viewer:org')];
    expect(
      (await repository(documents, live, { facts: { unlistedTeams } }).json('plan')).json.changes[0].flags,
    ).toEqual(flags);
  },
);

it('does not say that a leaver is out where a team that holds something could not be listed', async () => {
  const documents = [OWNERS, team('sso', [], { external: true }), policy('p', 'team:sso', 'viewer:org')];
  const space = repository(documents, [ROOT_ADMIN, bind([ANN, 'team:sso'], 'viewer:org')], {
    facts: { unlistedTeams: ['sso'] },
  });
  expect((await space.json('plan')).json.impact).toMatchObject([
    { member: ANN, note: expect.stringContaining('team:sso') },
  ]);
});
