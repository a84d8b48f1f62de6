/** A row of the table: two figures from one run, and what their ratio must be. */
const row = (meets, bound) => (target, what, ours, theirs, unit) => ({
  what,
  ours,
  theirs,
  unit,
  ratio: ours / theirs,
  bound,
  target,
  met: meets(ours / theirs, target),
});

export const atLeast = row((ratio, target) => ratio >= target, 'at least');
export const atMost = row((ratio, target) => ratio <= target, 'at most');

export const percent = (share) => `${Math.round(share * 100)}%`;
export const figure = (value) => value.toLocaleString('en', { maximumSignificantDigits: value < 1000 ? 3 : 4 });
