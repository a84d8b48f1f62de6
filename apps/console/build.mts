// Bundles the console's pages into the package. `npm run lint` checks their types.
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const preactLicense = readFileSync(new URL('LICENSE', import.meta.resolve('preact/package.json')), 'utf8');

await build({
  absWorkingDir: fileURLToPath(new URL('web', import.meta.url)),
  entryPoints: { index: 'index.html', icon: 'icon.svg', console: 'main.tsx' },
  outdir: fileURLToPath(new URL('../../dist/apps/console/public', import.meta.url)),
  loader: { '.html': 'copy', '.svg': 'copy' },
  bundle: true,
  minify: true,
  format: 'esm',
  target: 'es2023',
  banner: { js: `/*! Includes Preact.\n\n${preactLicense}*/` },
  logLevel: 'warning',
});
