import js from '@eslint/js';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** The folders of src. Each may import only those before it, and a folder's own files come after those inside it. */
const LAYERS = `core syntax models
  repository/sources repository/config repository/documents repository/people repository/compile repository
  access/state access plan history review io providers apply authoring output server commands`.split(/\s+/);

/** Only these do I/O of their own, which is why planning cannot write. */
const WITH_IO = ['repository/sources', 'repository/config', 'io', 'providers', 'server', 'commands'];

const IO = { regex: '^node:(fs|https?|net|child_process)|^(pg|simple-git)$', message: 'This layer does no I/O.' };

/** How an import of a later layer is spelt in this one: through the top of src, or as a neighbour in the same folder. */
function spellings(layer, later) {
  const [top, inner] = later.split('/');
  if (!layer.startsWith(`${top}/`)) return `(\\.\\./)+${later}(/|$)`;
  return inner ? `\\.\\./${inner}/` : '\\.\\./[^./]+$';
}

const oneWay = LAYERS.map((layer, index) => {
  const later = [...LAYERS.slice(index + 1), 'index', 'cli'].map((other) => spellings(layer, other));
  const patterns = [
    { regex: `^(${later.join('|')})`, message: 'Imports run one way.' },
    layer !== 'providers' && {
      regex: '/providers/\\w+/',
      message: 'Only the registry knows one provider from another.',
    },
    !WITH_IO.includes(layer) && IO,
  ];
  return {
    files: [`src/${layer}/**/*.ts`],
    ignores: LAYERS.filter((other) => other.startsWith(`${layer}/`)).map((other) => `src/${other}/**`),
    rules: { 'no-restricted-imports': ['error', { patterns: patterns.filter(Boolean) }] },
  };
});

export default typescript.config(
  { ignores: ['dist', 'src/generated'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { eqeqeq: 'error', 'prefer-const': 'error' } },
  { files: ['src/output/report/page/*.js'], languageOptions: { globals: globals.browser } },
  {
    files: ['src/**/*.ts'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: { '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }] },
  },
  oneWay,
);
