// Bundles the console's pages into the package. `npm run lint` checks their types.
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const BUNDLED = ['preact', '@dagrejs/dagre', '@dagrejs/graphlib'];
const licenseOf = (name: string): string =>
  readFileSync(new URL(`../../node_modules/${name}/LICENSE`, import.meta.url), 'utf8');
const banner = BUNDLED.map((name) => `/*! Includes ${name}.\n\n${licenseOf(name)}*/`).join('\n');

await build({
  absWorkingDir: fileURLToPath(new URL('web', import.meta.url)),
  entryPoints: { index: 'index.html', icon: 'icon.svg', console: 'main.tsx' },
  outdir: fileURLToPath(new URL('../../dist/apps/console/public', import.meta.url)),
  loader: { '.html': 'copy', '.svg': 'copy' },
  bundle: true,
  minify: true,
  format: 'esm',
  target: 'es2023',
  banner: { js: banner },
  legalComments: 'none',
  logLevel: 'warning',
});
