// Builds the example service from this checkout, with no registry. `npm run test:package` builds it as its users do.
import { cpSync, mkdirSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type Options, transformFileSync } from '@swc/core';
import { writeClientPackage } from '../package/client-package.mjs';

const checkout = fileURLToPath(new URL('../..', import.meta.url));
const EXAMPLE = join(checkout, 'examples/course-service');

const SWC: Options = {
  jsc: {
    target: 'es2022',
    parser: { syntax: 'typescript', decorators: true },
    transform: { legacyDecorator: true, decoratorMetadata: true },
  },
};

/** Makes the project, or another of its layout, inside an empty folder and returns its path. Types are not checked. */
export function buildExample(folder: string, example = EXAMPLE): string {
  const project = join(folder, 'course-service');
  writeClientPackage(join(project, 'node_modules/hallpass-client'));
  symlinkSync(checkout, join(project, 'node_modules/hallpass'), 'junction');
  // Node looks for the other packages one folder up.
  symlinkSync(join(checkout, 'node_modules'), join(folder, 'node_modules'), 'junction');
  for (const name of ['package.json', 'schema']) cpSync(join(example, name), join(project, name), { recursive: true });
  const sources = readdirSync(join(example, 'src'), { recursive: true, encoding: 'utf8' });
  for (const source of sources.filter((name) => /(?<!\.d)\.ts$/.test(name))) {
    const target = join(project, 'dist/src', source.replace(/\.ts$/, '.js'));
    mkdirSync(dirname(target), { recursive: true });
    writeFileSync(target, transformFileSync(join(example, 'src', source), SWC).code);
  }
  return project;
}
