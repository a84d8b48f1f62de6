import type { ExplainResponse } from '#libs/infra/contract';

export interface Asked {
  subject: string;
  permission: string;
  resource: string;
}

/** What is wrong with an explanation by the contract alone; empty if nothing is. */
export function flawsOf({ subject, resource }: Asked, answer: ExplainResponse): string[] {
  const { allowed, summary, paths, gates, roles } = answer;
  const linked = paths.every(({ steps }) => {
    const stops = [subject, ...steps.map((step) => step.resource)];
    return stops.at(-1) === resource && steps.every((step, index) => step.subject === stops[index]);
  });
  const shutOnPaths = paths.flatMap((path) => path.gates.filter(({ open }) => !open));
  const listed = ({ resource: where }) => gates.some((gate) => gate.resource === where);
  const promises = {
    'the summary starts with the verdict': summary.startsWith(allowed ? 'Allowed: ' : 'Denied: '),
    'the summary is all words': !/undefined|\bis_|\bmay_| {2}|status:|If not/.test(summary),
    'each path leads from the subject to the resource': linked,
    'a yes has a path': !allowed || paths.length > 0,
    'a yes has no shut gate and no roles': !allowed || shutOnPaths.length + gates.length + roles.length === 0,
    'each path of a no has a shut gate': allowed || paths.every((path) => path.gates.some(({ open }) => !open)),
    'the shut gates are listed': shutOnPaths.every(listed) && gates.every(({ open }) => !open),
  };
  return Object.entries(promises).flatMap(([promise, kept]) => (kept ? [] : [`${promise}: ${summary}`]));
}
