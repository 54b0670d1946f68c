// `npm run check` runs this from the project's root.
import js from '@eslint/js';
import globals from 'globals';

const inBrowser = ['loaders/src/*.js', 'loaders/test/pages/*.js', 'viewer/noise.js', 'examples/web/*.js'];
const inNode = ['loaders/*.js', 'loaders/test/*.js'];

const checked = [...inBrowser, ...inNode].map((files) => `!${files}`);

export default [
  { ignores: ['**/*', '!**/*/', '**/node_modules', 'build*', 'out', ...checked] },
  js.configs.recommended,
  { rules: { eqeqeq: 'error', 'no-shadow': 'error', 'prefer-const': 'error' } },
  { files: inBrowser, languageOptions: { globals: globals.browser } },
  { files: inNode, languageOptions: { globals: globals.node } },
];
