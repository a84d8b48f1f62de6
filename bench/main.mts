// npm run bench [-- <measure>…] [--check] [--publish] [--keep <folder>] [--students <count>] [--ending-grants <count>]
// See docs/performance.md.
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { STUDENTS_PER_DEPARTMENT } from './campus/campus.mjs';
import { CampusDeployment } from './campus/deployment.mjs';
import { casbin } from './measures/casbin.mjs';
import { commands } from './measures/commands.mjs';
import { emptyRpc } from './measures/empty-rpc.mjs';
import { endOfTerm } from './measures/end-of-term.mjs';
import { busyBuild, firstBuild } from './measures/first-build.mjs';
import { footprint } from './measures/footprint.mjs';
import { miss } from './measures/miss.mjs';
import { ownTypes } from './measures/own-types.mjs';
import { pages } from './measures/pages.mjs';
import { replay } from './measures/replay.mjs';
import { restart } from './measures/restart.mjs';
import { scale } from './measures/scale.mjs';
import { throughput } from './measures/throughput.mjs';
import { tutors } from './measures/tutors.mjs';
import { visibility } from './measures/visibility.mjs';
import { hardware, publish, published } from './report/publish.mjs';
import { Report } from './report/report.mjs';
import type { Bench, Measure } from './support/measure.mjs';
import { figure } from './support/results.mjs';
import { Deployment, type LoadedStack } from './support/deployment.mjs';

const MEASURES: Record<string, Measure> = {
  'first-build': firstBuild,
  'busy-build': busyBuild,
  restart,
  pages,
  miss,
  throughput,
  'empty-rpc': emptyRpc,
  casbin,
  tutors,
  visibility,
  'own-types': ownTypes,
  scale,
  replay,
  commands,
  // These two leave work behind: tenants to sweep out of SpiceDB, and the large university's index to build.
  'end-of-term': endOfTerm,
  footprint,
};
const DEPARTMENTS = { small: 20, large: 200 };

const { values: options, positionals: chosen } = parseArgs({
  allowPositionals: true,
  options: {
    check: { type: 'boolean' },
    keep: { type: 'string' },
    publish: { type: 'boolean' },
    students: { type: 'string', default: '50000' },
    'ending-grants': { type: 'string', default: '100000' },
  },
});
const unknown = chosen.find((name) => !Object.hasOwn(MEASURES, name));
if (unknown) throw new Error(`there is no measure "${unknown}"; choose from ${Object.keys(MEASURES).join(', ')}`);
const endingGrants = Number(options['ending-grants']);
if (!Number.isSafeInteger(endingGrants) || endingGrants < 1)
  throw new Error('--ending-grants must be a whole number, 1 or more');
const names = chosen.length > 0 ? chosen : Object.keys(MEASURES);
const students = Number(options.students);
// These two need a tenth of the campus.
const step = STUDENTS_PER_DEPARTMENT * (names.includes('pages') || names.includes('busy-build') ? 10 : 1);
if (!(students >= step && students % step === 0)) throw new Error(`--students must be a multiple of ${step}`);

const report = new Report();
const page = options.publish ? Report.parse(await published('stack')) : undefined;
if (page && chosen.length > 0 && (page.note('Machine') ?? hardware()) !== hardware())
  throw new Error('the published figures are from another machine; name no measures, and so replace them all');
const reports = page ? [report, page] : [report];
for (const it of reports) it.setNote('Machine', hardware());

const running = new Map<string, Promise<LoadedStack>>();

/** Starts a tenant's servers when a measure first needs them. */
function onDemand<Loaded extends LoadedStack>(
  folder: string,
  label: string,
  start: (dir?: string) => Promise<Loaded>,
  people: (loaded: Loaded) => string,
): () => Promise<Loaded> {
  let started: Promise<Loaded> | undefined;
  const load = async (): Promise<Loaded> => {
    console.error(`starting ${folder}`);
    const loaded = await start(options.keep && join(options.keep, folder));
    const size = `${people(loaded)} and ${figure(loaded.relationships)} relationships.`;
    console.error(`  ${size} Loaded in ${figure(loaded.loadMs / 1000)} s${loaded.kept ? ', by an earlier run' : ''}.`);
    for (const it of reports) it.setNote(label, size);
    return loaded;
  };
  return () => {
    running.set(folder, (started ??= load()));
    return started;
  };
}

const universityOf = (folder: string, label: string, departments: number): Bench['small'] =>
  onDemand(
    folder,
    label,
    (dir) => Deployment.start(departments, dir),
    ({ university }) => `${figure(university.relatedResources.size)} users`,
  );

const campusOf = (label: string, size: number): Bench['campus'] =>
  onDemand(
    `campus-${size}`,
    label,
    (dir) => CampusDeployment.start(size, dir),
    () => `${figure(size)} students`,
  );

const tenants = {
  small: universityOf('small', 'The small university', DEPARTMENTS.small),
  large: universityOf('large', 'The large university', DEPARTMENTS.large),
  campus: campusOf('The campus', students),
  tenthCampus: campusOf('A tenth of the campus', students / 10),
};

async function run(name: string): Promise<void> {
  const notes: string[] = [];
  const bench: Bench = { ...tenants, endingGrants, note: (text) => notes.push(text) };
  const started = performance.now();
  console.error(`measuring ${name}`);
  // One measure's failure should not cost the others' figures.
  const results = await MEASURES[name]!(bench).catch((error: unknown) => {
    console.error(error);
    notes.push('The measure failed, and has no figure.');
    process.exitCode = 2;
    return [];
  });
  for (const { what, ratio } of results) console.error(`  ${what}: ${ratio.toFixed(2)}x`);
  console.error(`  ${name} took ${figure((performance.now() - started) / 1000)} s`);
  if (options.check && results.some(({ met }) => !met)) process.exitCode ??= 1;
  for (const it of reports) it.setMeasure(name, results, notes);
  if (page) await publish('stack', page.markdown(Object.keys(MEASURES)));
}

try {
  for (const name of names) await run(name);
} finally {
  for (const started of await Promise.allSettled(running.values()))
    if (started.status === 'fulfilled') await started.value.stop();
}
console.log(report.markdown(names));
