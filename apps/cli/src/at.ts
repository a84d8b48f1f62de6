import { Option } from 'commander';
import type { Moment } from '#libs/infra/contract';
import { invalid } from '#libs/shared/kernel';
import { warnIfTenantIsAbsent } from './absent-tenant.js';
import { Api } from './api.js';
import type { CommonOptions } from './options.js';

export interface AtOptions extends CommonOptions {
  readonly at?: string;
  readonly schemaThen?: boolean;
}

export const atOption = (): Option =>
  new Option('--at <when>', 'ask about the past: a log position, a day, or an ISO 8601 time with its zone');

export const schemaThenOption = (): Option =>
  new Option('--schema-then', "with --at: under the schema of that time, not today's");

/** Asks the check service, or with `--at` the call of the same name about the past. */
export function ask<Response>(
  call: string,
  question: object,
  { tenant, at, schemaThen }: AtOptions,
): Promise<Response & { moment?: Moment }> {
  if (schemaThen && at === undefined) throw invalid('--schema-then needs --at, to say when');
  const path = at === undefined ? `/v1/${call}` : `/v1/history/${call}`;
  return new Api().call(path, { ...question, tenant, at, schemaThen });
}

/** On standard error, so that the answer reads the same with and without `--at`. */
export function printMoment({ json, at, schemaThen }: AtOptions, { moment }: { moment?: Moment }): void {
  if (!moment || json) return;
  const { time, position, schemaVersion } = moment;
  const schema = schemaThen ? `the schema of then, version ${schemaVersion}` : "today's schema";
  if (Number(at) > position) console.error(`Event ${at} is inside a batch, and only whole batches count.`);
  console.error(position > 0 ? `As of ${time}, position ${position}, under ${schema}:` : 'Before the first event:');
}

/** For after a denial or an empty list. A tenant that has been deleted can still be asked about with `--at`. */
export function warnIfAskedInVain({ tenant, at }: AtOptions): Promise<void> {
  return warnIfTenantIsAbsent(tenant, at === undefined ? undefined : 'does not exist now');
}
