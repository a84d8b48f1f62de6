/** A row of the table: two figures from one run, and what their ratio must be. */
export interface Result {
  what: string;
  ours: number;
  theirs: number;
  unit: string;
  ratio: number;
  bound: 'at least' | 'at most';
  target: number;
  met: boolean;
}

function resultWith(
  bound: Result['bound'],
): (target: number, what: string, ours: number, theirs: number, unit: string) => Result {
  return (target, what, ours, theirs, unit) => {
    const ratio = ours / theirs;
    return {
      what,
      ours,
      theirs,
      unit,
      ratio,
      bound,
      target,
      met: bound === 'at least' ? ratio >= target : ratio <= target,
    };
  };
}

export const atLeast = resultWith('at least');
export const atMost = resultWith('at most');

export const percent = (share: number): string => `${Math.round(share * 100)}%`;
export const figure = (value: number): string =>
  value.toLocaleString('en', { maximumSignificantDigits: value < 1000 ? 3 : 4 });
