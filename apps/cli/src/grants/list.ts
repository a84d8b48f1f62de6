import type { Grant, ListGrantsRequest, ListGrantsResponse } from '#libs/infra/contract';
import type { Api } from '../api.js';
import { table } from '../output.js';

type Listed = Omit<ListGrantsResponse, 'nextPageToken'>;

export async function listGrants(api: Api, filter: Partial<ListGrantsRequest>): Promise<Listed> {
  const all: Listed = { grants: [], scheduled: [] };
  let pageToken = '';
  do {
    const page = await api.call<ListGrantsResponse>('/v1/grants', { ...filter, pageSize: 1000, pageToken });
    all.grants.push(...page.grants);
    all.scheduled.push(...page.scheduled);
    pageToken = page.nextPageToken;
  } while (pageToken);
  return all;
}

const short = (time: string): string => time.replace('.000Z', 'Z');

/** One row for each claim. A suspended grant may have none. */
function rowsOf({ subject, via, role, resource, state, claims }: Grant): string[][] {
  const grant = [via ? `${subject}#${via}` : subject, role, resource, state];
  if (claims.length === 0) return [grant];
  return claims.map(({ startsAt, endsAt, source, claim }) => [...grant, short(startsAt), short(endsAt), source, claim]);
}

export function renderGrants({ grants, scheduled }: Listed): string {
  const head = ['SUBJECT', 'ROLE', 'RESOURCE', 'STATE', 'STARTS', 'ENDS', 'SOURCE', 'CLAIM'];
  const listed = grants.length > 0 ? table([head, ...grants.flatMap(rowsOf)]) : 'No grants.';
  const waiting = scheduled.map(({ startsAt, command, resource, status }) => [
    short(startsAt),
    command,
    resource,
    status,
  ]);
  return waiting.length > 0
    ? `${listed}\n\n${table([['SCHEDULED', 'COMMAND', 'RESOURCE', 'STATUS'], ...waiting])}`
    : listed;
}
