import { figure, percent } from '../support/results.mjs';

const [WIDTH, HEIGHT] = [720, 320];
const AREA = { left: 64, right: 560, top: 44, bottom: 270 };
const [BLUE, GREY, INK] = ['#1f63c6', '#6b7280', '#1f2937'];

/** The throughput and the cache's hit rate after so many calls. */
export interface WarmUpPoint {
  calls: number;
  rate: number;
  hitRate: number;
}

const text = (x: number, y: number, words: string, { anchor = 'middle', fill = INK } = {}): string =>
  `<text x="${x}" y="${y}" text-anchor="${anchor}" fill="${fill}">${words}</text>`;

/** Throughput as the cache warms up. `baseline` is the rate of SpiceDB called directly. */
export function warmUpPlot(points: readonly WarmUpPoint[], baseline: number): string {
  const last = points.at(-1)!;
  const steps = Math.ceil(Math.max(...points.map(({ rate }) => rate)) / baseline + 0.3);
  const x = (calls: number): number => Math.round(AREA.left + ((AREA.right - AREA.left) * calls) / last.calls);
  const y = (rate: number): number => Math.round(AREA.bottom - ((AREA.bottom - AREA.top) * rate) / (steps * baseline));
  const rule = (rate: number, style: string): string => `<path d="M${AREA.left} ${y(rate)}H${AREA.right}" ${style}/>`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${HEIGHT}" font-family="sans-serif" font-size="12">`,
    `<rect width="${WIDTH}" height="${HEIGHT}" fill="#fff"/>`,
    text(AREA.left, 24, 'Check throughput against SpiceDB called directly, with the hit rate', { anchor: 'start' }),
    ...Array.from({ length: steps + 1 }, (_, step) => [
      rule(step * baseline, 'stroke="#e5e7eb"'),
      text(AREA.left - 8, y(step * baseline) + 4, `${step}x`, { anchor: 'end' }),
    ]).flat(),
    rule(baseline, `stroke="${GREY}" stroke-width="2" stroke-dasharray="6 4"`),
    text(AREA.right + 12, y(baseline) + 4, 'SpiceDB directly', { anchor: 'start', fill: GREY }),
    `<polyline points="${points.map((it) => `${x(it.calls)},${y(it.rate)}`).join(' ')}" fill="none" stroke="${BLUE}" stroke-width="2"/>`,
    text(AREA.right + 12, y(last.rate) + 4, 'Hallpass', { anchor: 'start', fill: BLUE }),
    ...points.flatMap(({ calls, rate, hitRate }) => [
      `<circle cx="${x(calls)}" cy="${y(rate)}" r="3" fill="${BLUE}"/>`,
      text(x(calls), y(rate) - 10, percent(hitRate), { fill: BLUE }),
      text(x(calls), AREA.bottom + 18, figure(calls)),
    ]),
    text((AREA.left + AREA.right) / 2, HEIGHT - 12, 'Calls since the check service started'),
    '</svg>\n',
  ].join('\n');
}
