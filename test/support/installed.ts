import { cpSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { writeClientPackage } from '../../tools/package/client-package.mjs';
import { scratchFolder } from './server.mjs';

/**
 * A new project outside the checkout that has the package in its node_modules: only the files that package.json
 * ships. With `client` it has hallpass-client too. The dependencies are the checkout's, so that no registry is needed.
 */
export function installPackage({ client = false } = {}) {
  const project = scratchFolder();
  const root = join(project, 'node_modules/hallpass');
  mkdirSync(root, { recursive: true });
  const { files } = JSON.parse(readFileSync('package.json', 'utf8'));
  const filter = (path: string) => basename(path) !== 'node_modules';
  for (const path of ['package.json', ...files.filter((it: string) => !it.startsWith('!'))])
    cpSync(path, join(root, path), { recursive: true, filter });
  if (client) writeClientPackage(`${root}-client`);
  for (const folder of client ? [root, `${root}-client`] : [root])
    symlinkSync(resolve('node_modules'), join(folder, 'node_modules'), 'junction');
  return { project, root, bin: join(root, 'bin/hallpass.js') };
}
