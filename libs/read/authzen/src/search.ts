import { Pager } from '#libs/read/checks';
import { hasCode, invalid, quote, ref, splitRef, suggest } from '#libs/shared/kernel';
import { SUBJECT_TYPES } from '#libs/store/schema';
import type { CheckService } from './check-service.js';
import { type Reason, reasonOf } from './evaluation.js';
import { Page } from './page.js';
import { type Members, permissionOf, referenceOf, typeOf } from './request.js';

interface Found {
  readonly results: readonly object[];
  readonly nextPageToken: string;
}

interface SearchResponse {
  readonly page: { readonly next_token: string; readonly count: number };
  readonly context?: Reason;
  readonly results: readonly object[];
}

async function respond(page: Page, service: CheckService, find: () => Promise<Found>): Promise<SearchResponse> {
  try {
    const { results, nextPageToken } = await find();
    return { page: { next_token: page.tokenFor(nextPageToken), count: results.length }, results };
  } catch (error) {
    if (!hasCode(error, 'INVALID_ARGUMENT') || page.after) throw error;
    // An unknown type or action matches nothing. A bad key or freshness token is still an error.
    await service.admit();
    return { page: { next_token: '', count: 0 }, context: reasonOf(error), results: [] };
  }
}

export function searchResources(request: Members, service: CheckService): Promise<SearchResponse> {
  const question = {
    subject: referenceOf(request, 'subject'),
    permission: permissionOf(request),
    type: typeOf(request, 'resource'),
  };
  const page = new Page(request, ['resource', service.tenant, ...Object.values(question)]);
  return respond(page, service, async () => {
    const found = await service.call('LookupResources', { ...question, pageSize: page.limit, pageToken: page.after });
    return { results: found.resources.map(splitRef), nextPageToken: found.nextPageToken };
  });
}

export function searchSubjects(request: Members, service: CheckService): Promise<SearchResponse> {
  const type = typeOf(request, 'subject');
  const question = { permission: permissionOf(request), resource: referenceOf(request, 'resource') };
  const page = new Page(request, ['subject', service.tenant, type, ...Object.values(question)]);
  return respond(page, service, async () => {
    if (!(SUBJECT_TYPES as readonly string[]).includes(type))
      throw invalid(`subject.type ${quote(type)} is unknown; ${suggest(type, SUBJECT_TYPES)}`);
    // LookupSubjects lists all types, sorted: skip those before the sought one, and stop at those after it.
    const prefix = ref(type, '');
    const matches: string[] = [];
    let pageToken = page.after;
    do {
      const pageSize = page.limit - matches.length;
      const { subjects, nextPageToken } = await service.call('LookupSubjects', { ...question, pageSize, pageToken });
      matches.push(...subjects.filter((subject) => subject.startsWith(prefix)));
      pageToken = subjects.some((subject) => subject > prefix && !subject.startsWith(prefix)) ? '' : nextPageToken;
    } while (pageToken && matches.length < page.limit);
    return { results: matches.map(splitRef), nextPageToken: pageToken };
  });
}

export function searchActions(request: Members, service: CheckService): Promise<SearchResponse> {
  const question = { subject: referenceOf(request, 'subject'), resource: referenceOf(request, 'resource') };
  const page = new Page(request, ['action', service.tenant, ...Object.values(question)]);
  return respond(page, service, async () => {
    const pager = new Pager({ pageSize: page.limit, pageToken: page.after }, 'actions');
    const { items, nextPageToken } = pager.page((await service.call('ListPermissions', question)).permissions);
    return { results: items.map((name) => ({ name })), nextPageToken };
  });
}
