import { expect, it } from 'vitest';
import { ANN, bind, BOB, OWNERS, policy, repository, ROOT_ADMIN, ROOT_USER } from '../support/documents.mjs';
import { served } from '../support/http.mjs';
import { violations } from '../support/schemas.mjs';

const answer = async (space, line) => (await space.json(`can ${line} --remote`)).json;

it('counts an invitation and says so, though the server does not let it in', async () => {
  const space = await served([OWNERS], [ROOT_ADMIN, bind(ANN, 'viewer:org', { state: 'pending' })]);
  expect(await answer(space, `${ANN} view`)).toMatchObject({
    allowed: true,
    reasons: [{ message: expect.stringContaining('pending') }],
  });
  const { body } = await space.server.call(space.env.RBAC_TOKEN, 'POST', '/v1/check', {
    member: ANN,
    permission: 'view',
  });
  expect(body.allowed).toBe(false);
});

it('counts an account whose password alone has expired, but not as a remaining admin', async () => {
  const space = repository([policy('p', [ANN, BOB], 'admin:org')], [bind([ROOT_USER, ANN, BOB], 'admin:org')], {
    facts: { suspended: [ANN, BOB], mightSignIn: [ANN] },
  });
  const { members } = (await space.json('who-can view --remote')).json;
  expect([members.map(({ member }) => member), (await space.json('plan')).refused]).toEqual([
    [ANN, ROOT_USER],
    ['LastAdminProtection'],
  ]);
});

it.each([
  [{}, true, true],
  [{ inherit: false }, true, true],
  [{ assume: false }, true, false],
  [{ inherit: false, assume: false }, false, false],
])('through a seat with %j, a privilege is %s and an attribute %s', async (seat, ...allowed) => {
  const live = [bind(ANN, 'member:team:a', seat), bind('team:a', ['select:table:public.t', 'createdb:cluster'])];
  const space = repository([], live, { config: { model: 'postgres' } });
  expect([
    (await answer(space, `${ANN} select table:public.t`)).allowed,
    (await answer(space, `${ANN} createdb`)).allowed,
  ]).toEqual(allowed);
});

it('answers "not known" where a team that could not be listed is allowed', async () => {
  const space = repository([OWNERS], [ROOT_ADMIN, bind('team:sso', 'viewer:org')], {
    facts: { unlistedTeams: ['sso'] },
  });
  const [unread, denied] = [await answer(space, `${ANN} view`), await answer(space, `${ANN} deploy`)];
  expect([unread.allowed, unread.known, denied.known, violations('can', unread)]).toEqual([
    false,
    false,
    undefined,
    [],
  ]);
  expect(await space.run(`can ${ANN} view --remote`)).toMatchObject({
    code: 2,
    stdout: expect.stringMatching(/^not known[^]*team:sso/),
  });
});
