import { Option } from 'commander';
import type { Moment } from '#libs/infra/contract';
import { Api } from './api.js';
import type { CommonOptions } from './options.js';

export interface AtOptions extends CommonOptions {
  readonly at?: string;
}

export const atOption = (): Option =>
  new Option('--at <when>', 'ask about the past: a log position, a day, or an ISO 8601 time with its zone');

/** Asks the check service, or with `--at` the call of the same name about the past. */
export function ask<Response>(
  call: string,
  question: object,
  { tenant, at }: AtOptions,
): Promise<Response & { moment?: Moment }> {
  return new Api().call(at === undefined ? `/v1/${call}` : `/v1/history/${call}`, { ...question, tenant, at });
}

/** On standard error, so that the answer reads the same with and without `--at`. */
export function printMoment({ json, at }: AtOptions, { moment }: { moment?: Moment }): void {
  if (!moment || json) return;
  const { time, position } = moment;
  if (Number(at) > position) console.error(`Event ${at} is inside a batch, and only whole batches count.`);
  console.error(
    position > 0 ? `As of ${time}, position ${position}, under today's schema:` : 'Before the first event:',
  );
}
