import { expect, it } from 'vitest';
import { ANN, document, OWNERS, policy, repository } from '../support/documents.mjs';

const BASE = { name: 'own', admin: ['admin:org'], memberKinds: { user: {} }, customRoles: {} };
const LISTED = {
  ...BASE,
  types: { file: { versions: true } },
  permissions: ['read', 'erase', 'pay'],
  roles: { admin: { permissions: ['*'] } },
};
const withActions = (more) => ({
  ...BASE,
  actions: { separators: '/', forms: ['disk/**'], paths: true, ...more },
  roles: { admin: { rules: [{ action: '**' }] } },
});

const own = (model, ...documents) =>
  repository([OWNERS, ...documents], undefined, { config: { model: 'model.yaml' } }).write({ 'model.yaml': model });
const answers = (space, questions) =>
  Promise.all(questions.map(async (question) => (await space.json(`can ${ANN} ${question}`)).json.allowed));

it.each([
  [{}, [true, true, true, true]],
  [{ rootOnly: ['pay'] }, [false, true, true, true]],
  [{ visibility: { version: { denied: ['erase'] } } }, [true, false, true, true]],
  [{ visibility: { deleted: { denied: ['read'] } } }, [true, true, false, true]],
  [{ visibility: { deleted: { denied: ['*'] } } }, [true, true, false, false]],
])('a model file with %j denies that and nothing else', async (keys, expected) => {
  const gone = document('Resource', 'gone', { type: 'file', deleted: true });
  const space = own({ ...LISTED, ...keys }, policy('p', ANN, 'admin:file:*'), gone);
  expect(await answers(space, ['pay file:a', 'erase file:a/v1', 'read file:gone', 'erase file:gone'])).toEqual(
    expected,
  );
});

it.each([
  [{}, [true, false, false]],
  [{ commaLists: true }, [false, true, false]],
  [{ bareNames: true }, [true, false, true]],
])('with the actions %j, only those short forms are read', async (keys, expected) => {
  const rules = [{ action: 'disk/file/read', resources: ['disk/a,disk/b', 'notes'] }];
  const space = own(withActions(keys), policy('p', ANN, 'r:org'), document('Role', 'r', { rules }));
  const paths = ['disk/a,disk/b', 'disk/b', 'disk/c/file/notes'];
  expect(
    await answers(
      space,
      paths.map((path) => `disk/file/read ${path}`),
    ),
  ).toEqual(expected);
});

it.each([
  { ...LISTED, rootOnly: ['pya'] },
  { ...LISTED, visibility: { version: { denied: ['erse'] } } },
  withActions({ paths: false, bareNames: true }),
])('a key that could have no effect is an error, case %#', async (model) => {
  expect((await own(model).json('lint')).codes).toEqual(['InvalidModel']);
});
