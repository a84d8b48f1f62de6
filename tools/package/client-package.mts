// The light package, `hallpass-client`: the built client and Nest module, with a manifest made from the server's.
import { cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const checkout = fileURLToPath(new URL('../..', import.meta.url));

const SERVER_ONLY = ['entry-points', 'testing'];
const DEPENDENCIES = ['@grpc/grpc-js', 'protobufjs'];
const OPTIONAL_PEERS = { '@nestjs/common': '>=10', '@nestjs/core': '>=10', kafkajs: '^2', rxjs: '^7' };

const README = `# hallpass-client

The typed client of Hallpass, and \`hallpass-client/nest\`, its NestJS module. The manual is in the server's package and
repository, under \`docs/client.md\` and \`docs/nest.md\`.
`;

interface Manifest {
  version: string;
  license: string;
  engines: object;
  dependencies: Record<string, string>;
}

function manifest(): object {
  const { version, license, engines, dependencies } = JSON.parse(
    readFileSync(join(checkout, 'package.json'), 'utf8'),
  ) as Manifest;
  const entry = (library: string): { types: string; default: string } => ({
    types: `./dist/libs/sdk/${library}/src/index.d.cts`,
    default: `./dist/libs/sdk/${library}/src/index.cjs`,
  });
  return {
    name: 'hallpass-client',
    version,
    description: 'The client and the NestJS module of Hallpass',
    license,
    engines,
    exports: {
      '.': entry('client'),
      './nest': entry('nest'),
      './proto/*': './proto/*',
      './package.json': './package.json',
    },
    // For the compilers that do not read `exports`.
    main: entry('client').default,
    types: entry('client').types,
    typesVersions: { '*': { nest: [entry('nest').types] } },
    dependencies: Object.fromEntries(DEPENDENCIES.map((name) => [name, dependencies[name]])),
    peerDependencies: OPTIONAL_PEERS,
    peerDependenciesMeta: Object.fromEntries(Object.keys(OPTIONAL_PEERS).map((name) => [name, { optional: true }])),
  };
}

/** Writes the package into a folder, from the last build. Its files lie as in the server's, so relative paths hold. */
export function writeClientPackage(folder: string): void {
  const libraries = readdirSync(join(checkout, 'libs/sdk')).filter((name) => !SERVER_ONLY.includes(name));
  mkdirSync(folder, { recursive: true });
  for (const path of ['LICENSE', 'proto', ...libraries.map((name) => `dist/libs/sdk/${name}`)])
    cpSync(join(checkout, path), join(folder, path), { recursive: true });
  writeFileSync(join(folder, 'package.json'), `${JSON.stringify(manifest(), null, 2)}\n`);
  writeFileSync(join(folder, 'README.md'), README);
}
