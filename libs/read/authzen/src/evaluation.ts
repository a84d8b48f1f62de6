import { type BatchCheckItem, type BatchCheckResult, MAX_BATCH } from '#libs/infra/contract';
import { type ErrorCode, HallpassError, HTTP_STATUS, invalid, quote } from '#libs/shared/kernel';
import type { CheckService } from './check-service.js';
import { contextOf, type Members, objectAt, permissionOf, referenceOf, textAt } from './request.js';

export interface Reason {
  readonly error: { readonly status: number; readonly message: string };
}

interface Decision {
  readonly decision: boolean;
  readonly context?: Reason | { readonly warnings: readonly string[] };
}

/** The decision that ends the list of evaluations. */
export const SEMANTICS: ReadonlyMap<string, boolean | undefined> = new Map([
  ['execute_all', undefined],
  ['deny_on_first_deny', false],
  ['permit_on_first_permit', true],
]);

export function reasonOf({ code, message }: { code: string; message: string }): Reason {
  return { error: { status: HTTP_STATUS[code as ErrorCode], message } };
}

function toDecision(result: BatchCheckResult | undefined): Decision {
  if (!result) throw new Error('BatchCheck left a check unanswered');
  const { allowed, warnings, error } = result;
  if (error) return { decision: false, context: reasonOf(error) };
  return warnings.length > 0 ? { decision: allowed, context: { warnings } } : { decision: allowed };
}

function checkOf(request: Members): BatchCheckItem {
  return {
    subject: referenceOf(request, 'subject'),
    permission: permissionOf(request),
    resource: referenceOf(request, 'resource'),
  };
}

export async function evaluate(request: Members, service: CheckService): Promise<Decision> {
  const [result] = (await service.call('BatchCheck', { checks: [checkOf(request)] })).results;
  // A type or an action that we do not know is a well-formed question, whose answer is no.
  if (result?.error && result.error.code !== 'INVALID_ARGUMENT')
    throw new HallpassError(result.error.code as ErrorCode, result.error.message);
  return toDecision(result);
}

function readItem(value: unknown, defaults: Members): BatchCheckItem | HallpassError {
  try {
    const item = objectAt('the evaluation', value);
    if (contextOf(item).hallpass)
      throw invalid('context.hallpass holds for all evaluations; move it to the top-level context');
    return checkOf({
      subject: item.subject ?? defaults.subject,
      action: item.action ?? defaults.action,
      resource: item.resource ?? defaults.resource,
    });
  } catch (error) {
    if (error instanceof HallpassError) return error;
    throw error;
  }
}

function lastDecisionOf(request: Members): boolean | undefined {
  const options = objectAt('options', request.options ?? {});
  const semantic = textAt('options.evaluations_semantic', options.evaluations_semantic ?? 'execute_all');
  if (SEMANTICS.has(semantic)) return SEMANTICS.get(semantic);
  throw invalid(`options.evaluations_semantic ${quote(semantic)} must be one of ${[...SEMANTICS.keys()].join(', ')}`);
}

export async function evaluateAll(
  request: Members,
  service: CheckService,
): Promise<Decision | { evaluations: Decision[] }> {
  const last = lastDecisionOf(request);
  const values = request.evaluations ?? [];
  if (!Array.isArray(values)) throw invalid('evaluations must be a list');
  if (values.length === 0) return evaluate(request, service);
  if (values.length > MAX_BATCH) throw invalid(`evaluations has ${values.length} entries; send at most ${MAX_BATCH}`);
  for (const name of ['subject', 'action', 'resource']) objectAt(name, request[name] ?? {});

  const items = values.map((value) => readItem(value, request));
  const checks = items.filter((item): item is BatchCheckItem => !(item instanceof HallpassError));
  const { results } = await service.call('BatchCheck', { checks });
  let next = 0;
  const evaluations = items.map((item) =>
    item instanceof HallpassError ? { decision: false, context: reasonOf(item) } : toDecision(results[next++]),
  );
  const stop = evaluations.findIndex(({ decision }) => decision === last);
  return { evaluations: stop < 0 ? evaluations : evaluations.slice(0, stop + 1) };
}
