export function quantile(values, share) {
  return values.toSorted((a, b) => a - b)[Math.min(values.length - 1, Math.floor(share * values.length))];
}

export const median = (values) => quantile(values, 0.5);
export const p95 = (values) => quantile(values, 0.95);
export const sum = (values) => values.reduce((total, value) => total + value, 0);

/** In milliseconds. */
export async function timed(work) {
  const started = performance.now();
  await work();
  return performance.now() - started;
}

/** Works through the items in order, with so many callers who each wait for their answer. Gives the milliseconds. */
export function inParallel(items, callers, work) {
  let next = 0;
  const caller = async () => {
    while (next < items.length) await work(items[next], next++);
  };
  return timed(() => Promise.all(Array.from({ length: callers }, caller)));
}

/** Lets contenders take turns, so that a slow moment of the machine hits all alike. Each returns its own figure. */
export async function inTurns(rounds, contenders) {
  const figures = contenders.map(() => []);
  for (let round = 0; round < rounds; round++) {
    for (const [index, contender] of contenders.entries()) figures[index].push(await contender(round));
  }
  return figures;
}
