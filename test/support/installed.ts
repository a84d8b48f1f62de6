import { cpSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { scratchFolder } from './server.mjs';

/**
 * A new project outside the checkout that has the package in its node_modules: only the files that package.json
 * ships. The dependencies are the checkout's, so that no registry is needed.
 */
export function installPackage() {
  const project = scratchFolder();
  const root = join(project, 'node_modules/hallpass');
  mkdirSync(root, { recursive: true });
  const { files } = JSON.parse(readFileSync('package.json', 'utf8'));
  for (const path of ['package.json', ...files]) cpSync(path, join(root, path), { recursive: true });
  symlinkSync(resolve('node_modules'), join(root, 'node_modules'), 'junction');
  return { project, root, bin: join(root, 'bin/hallpass.js') };
}
