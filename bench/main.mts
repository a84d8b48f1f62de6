// npm run bench [-- <measure>…] [--check] [--publish] [--keep <folder>] [--ending-grants <count>]; see docs/performance.md.
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { packageFile } from '#libs/shared/kernel';
import { casbin } from './measures/casbin.mjs';
import { emptyRpc } from './measures/empty-rpc.mjs';
import { endOfTerm } from './measures/end-of-term.mjs';
import { footprint } from './measures/footprint.mjs';
import { ownTypes } from './measures/own-types.mjs';
import { replay } from './measures/replay.mjs';
import { scale } from './measures/scale.mjs';
import { throughput } from './measures/throughput.mjs';
import { tutors } from './measures/tutors.mjs';
import { visibility } from './measures/visibility.mjs';
import { hardware, publish } from './report/publish.mjs';
import { resultsTable } from './report/table.mjs';
import type { Bench, Measure } from './support/measure.mjs';
import { figure, type Result } from './support/results.mjs';
import { Deployment } from './support/deployment.mjs';

const MEASURES: Record<string, Measure> = {
  throughput,
  'empty-rpc': emptyRpc,
  casbin,
  tutors,
  visibility,
  'own-types': ownTypes,
  scale,
  footprint,
  replay,
  // Last, because its two large tenants take a while to leave SpiceDB.
  'end-of-term': endOfTerm,
};
const DEPARTMENTS = { small: 20, large: 200 };

const { values: options, positionals: chosen } = parseArgs({
  allowPositionals: true,
  options: {
    check: { type: 'boolean' },
    keep: { type: 'string' },
    publish: { type: 'boolean' },
    'ending-grants': { type: 'string', default: '100000' },
  },
});
const unknown = chosen.find((name) => !Object.hasOwn(MEASURES, name));
if (unknown) throw new Error(`there is no measure "${unknown}"; choose from ${Object.keys(MEASURES).join(', ')}`);
if (options.publish && chosen.length > 0) throw new Error('--publish takes all figures from one run; name no measures');
const endingGrants = Number(options['ending-grants']);
if (!Number.isSafeInteger(endingGrants) || endingGrants < 1)
  throw new Error('--ending-grants must be a whole number, 1 or more');

type Size = keyof typeof DEPARTMENTS;

const rows: Result[] = [];
const notes: string[] = [];
const deployments: Partial<Record<Size, Deployment>> = {};
let plot: string | undefined;

/** Starts a university when a measure first needs it. */
const deploymentOf = (size: Size) => async () => {
  if (!deployments[size]) {
    console.error(`loading the ${size} university`);
    deployments[size] = await Deployment.start(DEPARTMENTS[size], options.keep && join(options.keep, size));
    const { university, relationships } = deployments[size];
    const users = figure(university.relatedResources.size);
    notes.push(`The ${size} university has ${users} users and ${figure(relationships)} relationships.`);
  }
  return deployments[size];
};

const bench: Bench = {
  small: deploymentOf('small'),
  large: deploymentOf('large'),
  endingGrants,
  note: (text) => notes.push(text),
  draw: (svg) => (plot = svg),
};

try {
  for (const name of chosen.length > 0 ? chosen : Object.keys(MEASURES)) {
    console.error(`measuring ${name}`);
    // One measure's failure should not cost the others' figures.
    const measured = await MEASURES[name]!(bench).catch((error: unknown) => {
      console.error(error);
      notes.push(`The measure \`${name}\` failed, and has no figure.`);
      process.exitCode = 2;
      return [];
    });
    for (const { what, ratio } of measured) console.error(`  ${what}: ${ratio.toFixed(2)}x`);
    rows.push(...measured);
  }
} finally {
  for (const deployment of Object.values(deployments)) await deployment.stop();
}

const report = `${resultsTable(rows)}\n\n${[hardware(), ...notes].map((text) => `- ${text}`).join('\n')}`;
console.log(report);
if (options.publish) {
  await publish('stack', report);
  if (plot) await writeFile(packageFile('docs/images/throughput.svg'), plot);
}
if (options.check && rows.some(({ met }) => !met)) process.exitCode ??= 1;
