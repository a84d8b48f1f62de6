import { existsSync, readdirSync, readFileSync } from 'node:fs';
import type { GeneratedFile } from '../generator.mjs';

interface Project {
  type: 'application' | 'library';
  root: string;
  sourceRoot: string;
  entryFile: string;
}

function projects(folder: string, type: Project['type'], entryFile: string): [name: string, Project][] {
  return readdirSync(folder)
    .filter((name) => existsSync(`${folder}/${name}/src/${entryFile}.ts`))
    .map((name) => [name, { type, root: `${folder}/${name}`, sourceRoot: `${folder}/${name}/src`, entryFile }]);
}

export default function nestProjects(): GeneratedFile[] {
  const config = JSON.parse(readFileSync('nest-cli.json', 'utf8')) as { projects: Record<string, Project> };
  config.projects = Object.fromEntries([
    ...projects('apps', 'application', 'main'),
    ...readdirSync('libs').flatMap((layer) => projects(`libs/${layer}`, 'library', 'index')),
  ]);
  return [['nest-cli.json', JSON.stringify(config)]];
}
