// The import rules of docs/architecture.md. `npm run lint:layers` checks them; type-only imports count too.

/** Each layer may import from itself and from those before it. */
const LAYERS = ['shared', 'policy', 'infra', 'store', 'projection', 'read', 'write', 'admin'];

/** Every library in libs/policy is an area, except the general model and the list of areas. */
const AREA = '^libs/policy/(?!domain/|bundled/)([^/]+)/';

const rule = (name, comment, from, to) => ({ name, comment, severity: 'error', from, to });

export default {
  forbidden: [
    ...LAYERS.map((layer, index) =>
      rule(
        'layer-order',
        `A layer imports only from itself and from those before it: ${LAYERS.join(', ')}.`,
        { path: `^libs/${layer}/` },
        { path: '^libs/', pathNot: `^libs/(${LAYERS.slice(0, index + 1).join('|')})/` },
      ),
    ),
    rule(
      'unknown-layer',
      'A library belongs in one of the layers.',
      { path: '^libs/', pathNot: `^libs/(${LAYERS.join('|')}|sdk)/` },
      {},
    ),
    rule(
      'sdk-stands-alone',
      'Other services install the sdk, so it must not bring the server with it.',
      { path: '^libs/sdk/' },
      { path: '^libs/', pathNot: '^libs/sdk/' },
    ),
    rule(
      'library-imports-no-app',
      'Apps and tools wire libraries together, never the other way round.',
      { path: '^libs/' },
      { path: '^(apps|tools|bench|test)/' },
    ),
    rule(
      'area-imports-no-area',
      'A policy area may import the general model (domain) and the directory, and no other area.',
      { path: AREA },
      { path: '^libs/policy/', pathNot: '^libs/policy/($1|domain|directory)/' },
    ),
    rule(
      'domain-knows-no-area',
      'The general model of facts and commands knows no area.',
      { path: '^libs/policy/domain/' },
      { path: '^libs/policy/(?!domain/)' },
    ),
    rule(
      'infra-knows-no-area',
      'A gateway may use the general model (domain), and is handed anything more.',
      { path: '^libs/infra/' },
      { path: '^libs/policy/(?!domain/)' },
    ),
    rule(
      'through-the-index',
      'A library is imported through its index, as #libs/<layer>/<library>.',
      { path: '^(libs/[^/]+/[^/]+|apps)/' },
      { path: '^libs/', pathNot: ['^$1/', '^libs/[^/]+/[^/]+/src/index\\.c?ts$'] },
    ),
    rule('no-cycle', 'Move what both files need into a third.', {}, { circular: true }),
    {
      ...rule('no-library-cycle', 'Two libraries must not need each other.', { path: '^libs/[^/]+/[^/]+/src$' }, {}),
      scope: 'folder',
      to: { circular: true, path: '^libs/[^/]+/[^/]+/src$' },
    },
    rule(
      'unresolved',
      'No rule can be checked on an import that leads nowhere.',
      {},
      { couldNotResolve: true, path: '^[#.]' },
    ),
  ],
  options: {
    tsPreCompilationDeps: true,
    tsConfig: { fileName: 'tsconfig.json' },
    // A spec is not shipped, and may use whatever it needs.
    exclude: { path: ['node_modules', '\\.spec\\.ts$'] },
  },
};
