// Installs both packages outside the checkout, as their users do, and tries them there.
// With --git, the server is the last commit from a git URL, and not the packed file.
import { cpSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { checkContents } from './checks/contents.mjs';
import { checkDemo } from './checks/demo.mjs';
import { checkDocumentedService } from './checks/documented-service.mjs';
import { checkLightClient } from './checks/light-client.mjs';
import { checkout, Project } from './project.mjs';

const project = new Project();
const say = (line: string): void => console.log(`${process.uptime().toFixed(0).padStart(4)} s  ${line}`);

function pack(...command: string[]): string {
  const output = project.run('npm', ['--silent', ...command, '--pack-destination', project.path('vendor')], {
    cwd: checkout,
  });
  return `./vendor/${output.split('\n').at(-1)}`;
}

try {
  mkdirSync(project.path('vendor'));
  const fromGit = process.argv.includes('--git');
  const server = fromGit ? `git+${pathToFileURL(checkout).href}` : pack('pack');
  // Packing the server has just compiled everything.
  const client = pack('run', ...(fromGit ? [] : ['--ignore-scripts']), 'pack:client', '--');
  say(`Packed ${server} and ${client}`);

  writeFileSync(project.path('package.json'), '{ "private": true }');
  project.install(client);
  say(checkLightClient(project));

  cpSync(join(checkout, 'test/package/nest-11'), project.folder, { recursive: true });
  project.install(client, server);
  say(checkContents(project));
  say(await checkDemo(project));
  say(checkDocumentedService(project));

  project.clearSources();
  cpSync(project.path('node_modules/hallpass/examples/course-service'), project.folder, { recursive: true });
  project.install(client, server);
  project.script('test');
  say('The example service, as the package carries it, compiles and passes its tests on Nest 12, as ES modules');
} finally {
  project.remove();
}
