import js from '@eslint/js';
import nx from '@nx/eslint-plugin';
import { defineConfig } from 'eslint/config';
import reactHooks from 'eslint-plugin-react-hooks';
import tseslint from 'typescript-eslint';

/** What each library may import. Apps and tools may import any library, and nothing imports them. */
const LAYERS = {
  template: [],
  dsl: ['rhai', 'template'],
  engine: ['dsl', 'template'],
  gcp: ['template'],
  runner: ['gcp', 'dsl', 'template'],
  rhai: ['template'],
  'tool-kinds': ['gcp', 'iap', 'rhai', 'runner', 'template'],
  local: ['engine', 'runner', 'tool-kinds', 'dsl', 'template'],
  authoring: ['local', 'tool-kinds', 'dsl', 'template'],
  migration: ['tool-kinds', 'dsl', 'template'],
  'playbook-tests': ['local', 'engine', 'runner', 'tool-kinds', 'dsl', 'template'],
  iap: ['gcp', 'gui-server', 'engine', 'runner', 'dsl', 'template'],
  access: [],
  telemetry: [],
  messaging: ['telemetry', 'access', 'engine', 'runner', 'dsl', 'template'],
  platform: ['telemetry', 'messaging', 'dsl', 'template'],
  db: ['messaging', 'telemetry'],
  metrics: ['db', 'messaging', 'platform', 'telemetry'],
  orchestration: [
    'telemetry',
    'access',
    'db',
    'messaging',
    'platform',
    'engine',
    'runner',
    'tool-kinds',
    'dsl',
    'template',
  ],
  auth: ['access', 'db', 'messaging', 'platform', 'template'],
  'gui-server': [],
  stack: [],
  sandbox: [],
  testing: ['sandbox', 'stack'],
};

const TESTS = ['**/*.spec.ts', '**/test/**/*.ts'];
const tags = (names) => names.map((name) => `lib:${name}`);

const boundaries = (allow) => [
  'error',
  {
    allow,
    // Test clusters are built on the stack, whose own tests use the test servers.
    ignoredCircularDependencies: [['testing', 'stack']],
    depConstraints: [
      ...Object.entries(LAYERS).map(([name, below]) => ({
        sourceTag: `lib:${name}`,
        onlyDependOnLibsWithTags: tags(below),
      })),
      {
        sourceTag: 'app',
        onlyDependOnLibsWithTags: tags(Object.keys(LAYERS).filter((name) => name !== 'testing')),
      },
      { sourceTag: 'tooling', onlyDependOnLibsWithTags: tags(Object.keys(LAYERS)) },
    ],
  },
];

export default defineConfig(
  { ignores: ['dist', 'coverage', '.nx', '.cache'] },
  js.configs.recommended,
  { files: ['**/*.mjs'], languageOptions: { globals: { process: 'readonly', console: 'readonly' } } },
  {
    files: ['**/*.{ts,tsx}'],
    extends: [tseslint.configs.strict],
    plugins: { '@nx': nx },
    rules: {
      '@nx/enforce-module-boundaries': boundaries([]),
      '@typescript-eslint/consistent-type-imports': 'error',
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true, argsIgnorePattern: '^_' }],
      '@typescript-eslint/no-extraneous-class': ['error', { allowWithDecorator: true }],
      eqeqeq: 'error',
    },
  },
  {
    files: ['**/*.{ts,tsx}'],
    ignores: TESTS,
    extends: [tseslint.configs.recommendedTypeCheckedOnly],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/switch-exhaustiveness-check': [
        'error',
        { considerDefaultExhaustiveForUnions: true },
      ],
    },
  },
  {
    // Replay depends on the engine being a function of its inputs.
    files: ['libs/engine/**/*.ts'],
    ignores: TESTS,
    rules: {
      'no-restricted-globals': ['error', 'Date', 'process', 'performance', 'setTimeout', 'crypto', 'fetch'],
      'no-restricted-properties': ['error', { object: 'Math', property: 'random' }],
      'no-restricted-imports': ['error', { patterns: ['node:*'] }],
    },
  },
  {
    files: ['apps/gui/web/**/*.{ts,tsx}'],
    plugins: { 'react-hooks': reactHooks },
    rules: { 'react-hooks/rules-of-hooks': 'error', 'react-hooks/exhaustive-deps': 'error' },
  },
  {
    files: TESTS,
    rules: {
      '@nx/enforce-module-boundaries': boundaries(['@noetl/testing']),
      '@typescript-eslint/no-non-null-assertion': 'off',
    },
  },
);
