import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { casbin } from './measures/casbin.mjs';
import { emptyRpc } from './measures/empty-rpc.mjs';
import { memory } from './measures/memory.mjs';
import { scale } from './measures/scale.mjs';
import { throughput } from './measures/throughput.mjs';
import { tutors } from './measures/tutors.mjs';
import { visibility } from './measures/visibility.mjs';
import { figure } from './support/results.mjs';
import { Site } from './support/site.mjs';

const MEASURES = { throughput, emptyRpc, casbin, tutors, visibility, scale, memory };
const DEPARTMENTS = { small: 20, large: 200 };

const { values: options, positionals: chosen } = parseArgs({
  allowPositionals: true,
  options: { check: { type: 'boolean' }, keep: { type: 'string' }, publish: { type: 'boolean' } },
});
const unknown = chosen.find((name) => !Object.hasOwn(MEASURES, name));
if (unknown) throw new Error(`there is no measure "${unknown}"; choose from ${Object.keys(MEASURES).join(', ')}`);

const [rows, notes, sites] = [[], [], {}];
const note = (text) => notes.push(text);

/** Starts a university when a measure first needs it. */
const siteOf = (size) => async () => {
  if (!sites[size]) {
    console.error(`loading the ${size} university`);
    sites[size] = await Site.start(DEPARTMENTS[size], options.keep && join(options.keep, size));
    const { university, relationships } = sites[size];
    note(
      `The ${size} university has ${figure(university.concerns.size)} users and ${figure(relationships)} relationships.`,
    );
  }
  return sites[size];
};

try {
  for (const name of chosen.length > 0 ? chosen : Object.keys(MEASURES)) {
    console.error(`measuring ${name}`);
    rows.push(...(await MEASURES[name]({ small: siteOf('small'), large: siteOf('large'), note })));
  }
} finally {
  for (const site of Object.values(sites)) await site.stop();
}
console.log(rows, notes);
