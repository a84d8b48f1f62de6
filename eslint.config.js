import js from '@eslint/js';
import globals from 'globals';
import tseslint from 'typescript-eslint';

const TYPED_RULES = {
  '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
  eqeqeq: 'error',
};

export default tseslint.config(
  { ignores: ['**/dist', '.hallpass', 'coverage'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['{apps,libs/*}/*/src/**/*.{ts,cts}', 'apps/console/web/**/*.{ts,tsx}'],
    ignores: ['**/*.spec.ts', '**/generated/**'],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: TYPED_RULES,
  },
  {
    files: ['**/*.mts'],
    ignores: ['test/client/types/**'],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { project: 'tools/tsconfig.json', tsconfigRootDir: import.meta.dirname } },
    rules: TYPED_RULES,
  },
  {
    // A message without fields becomes an empty interface.
    files: ['**/generated/**'],
    rules: { '@typescript-eslint/no-empty-object-type': 'off' },
  },
  {
    files: ['**/*.spec.ts', 'test/**/*.ts'],
    rules: { '@typescript-eslint/no-explicit-any': 'off' },
  },
);
