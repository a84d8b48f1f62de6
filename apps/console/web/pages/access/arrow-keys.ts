const MOVES: Record<string, [rows: number, columns: number]> = {
  ArrowUp: [-1, 0],
  ArrowDown: [1, 0],
  ArrowLeft: [0, -1],
  ArrowRight: [0, 1],
  Home: [0, -Infinity],
  End: [0, Infinity],
  PageUp: [-10, 0],
  PageDown: [10, 0],
};

const nearest = <T>(items: T[], index: number): T | undefined => items[Math.max(0, Math.min(index, items.length - 1))];

/** Makes a table of links one tab stop, with keys that move within it. */
export function moveBetweenLinks(event: KeyboardEvent): void {
  const move = MOVES[event.key];
  const from = event.target as HTMLAnchorElement;
  const row = from.closest('tr');
  if (!move || !row || event.altKey || event.metaKey) return;
  const rows = [...(row.parentElement?.children ?? [])];
  const linksOf = (element?: Element): HTMLAnchorElement[] => [...(element?.querySelectorAll('a') ?? [])];
  const to = nearest(linksOf(nearest(rows, rows.indexOf(row) + move[0])), linksOf(row).indexOf(from) + move[1]);
  if (!to) return;
  event.preventDefault();
  for (const stop of row.closest('table')?.querySelectorAll<HTMLElement>('[tabindex="0"]') ?? []) stop.tabIndex = -1;
  to.tabIndex = 0;
  to.focus();
}
