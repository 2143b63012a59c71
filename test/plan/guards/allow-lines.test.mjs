import { describe, expect, it } from 'vitest';
import { bind, OWNERS, policy, repository, ROOT_ADMIN, users } from '../../support/documents.mjs';
import { onBranch } from '../../support/git.mjs';

const [FIRST, SECOND] = [users(9, 'a'), users(9, 'b')];
const LINE = 'Rbac-Allow: mass-removal';
const keeping = (...people) => [OWNERS, ...people.map((list, index) => policy(`p${index}`, list, 'viewer:org'))];
const start = () =>
  onBranch(repository(keeping(FIRST, SECOND), [ROOT_ADMIN, bind([...FIRST, ...SECOND], 'viewer:org')]));
const verdict = async (space, base = 'main') => {
  const result = await space.json(`plan --base ${base}`);
  return [...result.refused, ...result.codes];
};

it.each([
  [`Purge\n\n${LINE} default`, []],
  [`Purge\n\n${LINE} other-system`, ['MassRemoval', 'UnknownOverride']],
  [`Purge\n\n\`\`\`text\n${LINE}\n\`\`\``, ['MassRemoval']],
  [`Purge\n\n~~~\n\`\`\`\n${LINE}\n~~~`, ['MassRemoval']],
  [`Purge\n\n\`\`\`\nan example\n\`\`\`\n${LINE}`, []],
  [`Squashed commit of the following:\n\n    Purge\n\n    ${LINE}`, ['MassRemoval', 'UnknownOverride']],
])('reads the message %j', async (message, expected) => {
  const space = start();
  space.declare(...keeping(SECOND)).commit(message);
  expect(await verdict(space)).toEqual(expected);
});

describe('a line covers its own merge', () => {
  function purged() {
    const space = start();
    space.declare(...keeping(SECOND)).commit(`Purge\n\n${LINE}`);
    return space;
  }

  it('and not a later mass removal, though a small one passes', async () => {
    const space = purged();
    space.declare(...keeping(SECOND.slice(1))).commit();
    expect(await verdict(space)).toEqual([]);
    space.declare(...keeping()).commit();
    expect(await verdict(space)).toEqual(['MassRemoval']);
  });

  it('with every commit of the branch that it merged', async () => {
    const space = purged();
    space.declare(...keeping()).commit();
    const base = space.git('rev-parse', 'main');
    space.git('switch', 'main');
    space.git('merge', '--no-ff', 'change');
    expect(await verdict(space, base)).toEqual([]);
  });

  it('until it is reverted, and again when the revert is', async () => {
    const space = purged();
    space.git('revert', '--no-edit', 'HEAD');
    space.git('branch', 'again');
    space.declare(...keeping(SECOND)).commit();
    expect(await verdict(space)).toEqual(['MassRemoval']);
    space.git('switch', 'again');
    space.git('revert', '--no-edit', 'HEAD');
    expect(await verdict(space)).toEqual([]);
  });
});
