import { readdirSync } from 'node:fs';
import js from '@eslint/js';
import globals from 'globals';
import tseslint from 'typescript-eslint';

const AREAS = ['directory', 'courses', 'quality', 'studio', 'modules', 'tutorials'];
const AREAS_MAY_IMPORT = ['kernel', 'domain', 'directory'];
const offLimitsToAreas = readdirSync(new URL('libs', import.meta.url)).filter((lib) => !AREAS_MAY_IMPORT.includes(lib));

export default tseslint.config(
  { ignores: ['dist', '.hallpass', 'coverage'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['{apps,libs}/*/src/**/*.{ts,cts}', 'apps/console/web/**/*.{ts,tsx}'],
    ignores: ['**/*.spec.ts', '**/generated/**'],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      eqeqeq: 'error',
    },
  },
  {
    files: AREAS.map((area) => `libs/${area}/src/**/*.ts`),
    ignores: ['**/*.spec.ts'],
    rules: {
      'no-restricted-imports': [
        'error',
        {
          paths: offLimitsToAreas.map((lib) => ({
            name: `#libs/${lib}`,
            message: 'A policy area imports only the directory, the domain model and the kernel.',
          })),
        },
      ],
    },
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
