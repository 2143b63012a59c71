import { expect, it } from 'vitest';
import { readProviders } from '../../scripts/providers.mjs';
import { workspace } from '../support/cli.mjs';

const withFlag = (key, type) =>
  workspace({
    'src/providers/toy/provider.yaml': {
      config: { properties: { [key]: { type } } },
      init: { flags: { [key]: 'help' } },
    },
  }).dir;

it('is gathered by the build from its folder alone', () => {
  expect(readProviders(withFlag('shelf', 'string'))).toMatchObject([
    { type: 'toy', init: { flags: { shelf: 'help' } } },
  ]);
});

it.each([
  ['loud', 'boolean'],
  ['shelf-name', 'string'],
  ['branch', 'string'],
])('stops the build at the flag %s, a %s, which init could not write', (key, type) => {
  expect(() => readProviders(withFlag(key, type))).toThrow(`"${key}"`);
});
