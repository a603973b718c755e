import js from '@eslint/js';
import { importX, createNodeResolver } from 'eslint-plugin-import-x';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';

/** Each server layer imports only those before it. */
const SERVER_LAYERS = ['values', 'language', 'storage', 'planner', 'sessions', 'commands', 'transport'];
/** The only parts of the driver that the server's layers import. */
const SHARED_WITH_SERVER = ['./bson', './wire'];

const layerZones = SERVER_LAYERS.flatMap((layer, index) => [
  {
    target: `./server/${layer}`,
    from: './server',
    except: SERVER_LAYERS.slice(0, index + 1).map((allowed) => `./${allowed}`),
  },
  { target: `./server/${layer}`, from: './driver', except: SHARED_WITH_SERVER },
  { target: `./server/${layer}`, from: './fixtures' },
]);

const zones = [
  ...layerZones,
  { target: './driver', from: ['./server', './fixtures', './conformance'] },
  { target: ['./server', './fixtures'], from: './conformance' },
];

const TESTS = ['**/*.test.ts'];

export default defineConfig(
  { ignores: ['dist', '.cache', '**/node_modules', '**/.venv'] },
  js.configs.recommended,
  tseslint.configs.strict,
  {
    rules: {
      'no-eval': 'error',
      'no-new-func': 'error',
      // The type checker and the tests find undefined names, and know Node.js's globals.
      'no-undef': 'off',
      eqeqeq: ['error', 'always', { null: 'ignore' }],
      'max-lines': ['error', { max: 450, skipBlankLines: true, skipComments: true }],
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
      '@typescript-eslint/no-non-null-assertion': 'off',
    },
  },
  { files: ['**/*.cjs'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
  {
    files: ['**/*.ts'],
    ignores: TESTS,
    plugins: { 'import-x': importX },
    settings: {
      'import-x/extensions': ['.ts'],
      'import-x/parsers': { '@typescript-eslint/parser': ['.ts'] },
      'import-x/resolver-next': [createNodeResolver({ extensions: ['.ts', '.js'] })],
    },
    rules: {
      'import-x/no-restricted-paths': ['error', { zones }],
      'import-x/no-cycle': ['error', { ignoreExternal: true }],
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-import-type-side-effects': 'error',
    },
  },
);
