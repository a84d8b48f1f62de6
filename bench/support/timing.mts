export function quantile(values: readonly number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.min(values.length - 1, Math.floor(share * values.length))] ?? NaN;
}

export const median = (values: readonly number[]): number => quantile(values, 0.5);
export const p95 = (values: readonly number[]): number => quantile(values, 0.95);
export const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);

/** How long the work took, in milliseconds. */
export async function timed(work: () => unknown): Promise<number> {
  const started = performance.now();
  await work();
  return performance.now() - started;
}

/** Works through the items in order, with so many callers who each wait for their answer. Gives the milliseconds. */
export function inParallel<Item>(
  items: readonly Item[],
  callers: number,
  work: (item: Item) => Promise<unknown>,
): Promise<number> {
  let next = 0;
  const caller = async (): Promise<void> => {
    while (next < items.length) await work(items[next++]!);
  };
  return timed(() => Promise.all(Array.from({ length: callers }, caller)));
}

type Contender = (round: number) => Promise<unknown>;

/** For each contender, what it returned in each round. */
type Figures<All extends readonly Contender[]> = { -readonly [At in keyof All]: Awaited<ReturnType<All[At]>>[] };

/** Runs the contenders one after another in each round, so that a slow moment of the machine hits all alike. */
export async function inTurns<const All extends readonly Contender[]>(
  rounds: number,
  contenders: All,
): Promise<Figures<All>> {
  const figures = contenders.map((): unknown[] => []);
  for (let round = 0; round < rounds; round++) {
    for (const [index, contender] of contenders.entries()) figures[index]!.push(await contender(round));
  }
  return figures as Figures<All>;
}
