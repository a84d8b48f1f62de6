import { existsSync, readdirSync, readFileSync } from 'node:fs';

function projects(folder, type, entryFile) {
  return readdirSync(folder)
    .filter((name) => existsSync(`${folder}/${name}/src/${entryFile}.ts`))
    .map((name) => [name, { type, root: `${folder}/${name}`, sourceRoot: `${folder}/${name}/src`, entryFile }]);
}

export default function nestProjects() {
  const config = JSON.parse(readFileSync('nest-cli.json', 'utf8'));
  config.projects = Object.fromEntries([
    ...projects('apps', 'application', 'main'),
    ...readdirSync('libs').flatMap((layer) => projects(`libs/${layer}`, 'library', 'index')),
  ]);
  return [['nest-cli.json', JSON.stringify(config)]];
}
