import { figure, percent } from '../support/results.mjs';

const [WIDTH, HEIGHT] = [720, 320];
const AREA = { left: 64, right: 560, top: 44, bottom: 270 };
const [BLUE, GREY, INK] = ['#1f63c6', '#6b7280', '#1f2937'];

const text = (x, y, words, { anchor = 'middle', fill = INK } = {}) =>
  `<text x="${x}" y="${y}" text-anchor="${anchor}" fill="${fill}">${words}</text>`;

/** Throughput as the cache warms up. `points` hold `calls`, `rate` and `hitRate`; `direct` is the baseline's rate. */
export function warmUpPlot(points, direct) {
  const last = points.at(-1);
  const steps = Math.ceil(Math.max(...points.map(({ rate }) => rate)) / direct + 0.3);
  const x = (calls) => Math.round(AREA.left + ((AREA.right - AREA.left) * calls) / last.calls);
  const y = (rate) => Math.round(AREA.bottom - ((AREA.bottom - AREA.top) * rate) / (steps * direct));
  const rule = (rate, style) => `<path d="M${AREA.left} ${y(rate)}H${AREA.right}" ${style}/>`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${HEIGHT}" font-family="sans-serif" font-size="12">`,
    `<rect width="${WIDTH}" height="${HEIGHT}" fill="#fff"/>`,
    text(AREA.left, 24, 'Check throughput against SpiceDB called directly, with the hit rate', { anchor: 'start' }),
    ...Array.from({ length: steps + 1 }, (_, step) => [
      rule(step * direct, 'stroke="#e5e7eb"'),
      text(AREA.left - 8, y(step * direct) + 4, `${step}x`, { anchor: 'end' }),
    ]).flat(),
    rule(direct, `stroke="${GREY}" stroke-width="2" stroke-dasharray="6 4"`),
    text(AREA.right + 12, y(direct) + 4, 'SpiceDB directly', { anchor: 'start', fill: GREY }),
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
