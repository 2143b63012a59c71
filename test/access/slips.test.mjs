import { expect, it } from 'vitest';
import { fixture } from '../support/cli.mjs';
import { ANN, bind, OWNERS, policy, repository, ROOT_ADMIN, ROOT_USER, team, user } from '../support/documents.mjs';

const start = () =>
  repository(
    [
      OWNERS,
      team('backend', [user('admin')]),
      policy('p', ANN, ['viewer:service:kops', 'viewer:environment:qa', 'viewer:blueprint:*']),
      policy('old', user('anne'), 'viewer:service:kobs', { expires: '2020-01-01' }),
    ],
    [ROOT_ADMIN, bind('service-user:deploy-bot', 'viewer:service:billing')],
  );
const hints = ({ json }) => json.diagnostics.map(({ code, severity, hint }) => [code, severity, hint]);
const slip = (code, meant) => [code, 'warning', `did you mean "${meant}"?`];

it.each([
  ['who-can view service:kop', 0, 'UnknownResource', 'service:kops'],
  ['who-can view service:KOPS', 0, 'UnknownResource', 'service:kops'],
  ['who-can view service:qa', 0, 'UnknownResource', 'environment:qa'],
  ['who-can view service:biling --remote', 0, 'UnknownResource', 'service:billing'],
  ['who-can view service:kop --live live.json', 0, 'UnknownResource', 'service:kops'],
  [`can ${ROOT_USER} view service:kop`, 0, 'UnknownResource', 'service:kops'],
  [`can ${user('admn')} view`, 2, 'UnknownMember', user('admin')],
  [`access ${user('admn')}`, 0, 'UnknownMember', user('admin')],
  ['access user:admin@example.org', 0, 'UnknownMember', user('admin')],
  ['access team:bakend', 0, 'UnknownMember', 'team:backend'],
  ['access service-user:deploybot --remote', 0, 'UnknownMember', 'service-user:deploy-bot'],
])('%s exits %i with a warning', async (line, exit, code, meant) => {
  const [json, text] = [await start().json(line), await start().run(line)];
  expect([json.code, hints(json)]).toEqual([exit, [slip(code, meant)]]);
  expect([text.code, text.stderr.includes(meant), text.stdout.includes(code)]).toEqual([exit, true, false]);
});

it('warns of both operands of can', async () => {
  expect((await start().json(`can ${user('admn')} view service:kop`)).codes).toEqual([
    'UnknownMember',
    'UnknownResource',
  ]);
});

it.each([
  'who-can view service:kops',
  'who-can view service:kobs',
  'who-can view service:kops --remote',
  'who-can view service:unrelated',
  'who-can view environment:ci',
  'who-can view blueprint:b',
  'who-can view service:*',
  `access ${user('anne')}`,
  `access ${user('ben')}`,
  'access user:ANN@example.com',
])('%s warns of nothing', async (line) => expect((await start().json(line)).codes).toEqual([]));

it.each([
  ['policy2', 'view policy:pricing/v3', undefined],
  ['policy2', 'view policy:pricng/v3', 'policy:pricing'],
  ['byteor', 'ViewEnvironment environment:shop/staging', undefined],
  ['byteor', 'ViewEnvironment environment:shpo/staging', 'project:shop'],
  ['cycloid', 'organization:project:read organization:acme:project:shop:environment:qa', undefined],
  ['cycloid', 'organization:project:read organization:acme:project:shpo', 'organization:acme:project:shop'],
])('in %s, "who-can %s" suggests %s', async (model, question, meant) => {
  expect(hints(await fixture(model).json(`who-can ${question}`))).toEqual(
    meant ? [slip('UnknownResource', meant)] : [],
  );
});
