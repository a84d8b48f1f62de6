import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import type { CatalogType } from '#libs/infra/contract';
import { type Arrow, layOut, LINE_HEIGHT, TITLE_HEIGHT } from './layout.js';

interface DrawingProps {
  readonly types: readonly CatalogType[];
  readonly chosen: string;
  readonly linkFor: (type: string) => string;
}

/** A curve that is level at each of its points. */
function pathOf({ points }: Arrow): string {
  const steps = points.map(({ x, y }, index) => {
    const last = points[index - 1];
    return last ? `C${(last.x + x) / 2} ${last.y} ${(last.x + x) / 2} ${y} ${x} ${y}` : `M${x} ${y}`;
  });
  return steps.join('');
}

export function Drawing({ types, chosen, linkFor }: DrawingProps): JSX.Element {
  const { width, height, boxes, arrows } = useMemo(() => layOut(types), [types]);
  return (
    <div class="drawing">
      <svg
        viewBox={`0 0 ${width} ${height}`}
        style={{ minWidth: `${width * 0.8}px`, maxWidth: `${width}px` }}
        role="group"
        aria-label="The types and their relations"
      >
        <defs>
          <marker
            id="arrowhead"
            viewBox="0 0 8 8"
            refX="8"
            refY="4"
            markerWidth="8"
            markerHeight="8"
            markerUnits="userSpaceOnUse"
            orient="auto"
          >
            <path d="M0 0.5L8 4L0 7.5z" />
          </marker>
        </defs>
        {arrows.map((arrow) => (
          <g
            key={`${arrow.from} ${arrow.to}`}
            class={`arrow ${[arrow.from, arrow.to].includes(chosen) ? 'chosen' : ''}`}
            aria-hidden="true"
          >
            <path d={pathOf(arrow)} marker-end="url(#arrowhead)" />
            <text x={arrow.x} y={arrow.y}>
              {arrow.label}
            </text>
          </g>
        ))}
        {boxes.map(({ name, own, lines, x, y, width, height }) => (
          <a
            key={name}
            href={linkFor(name)}
            class={own ? 'own' : ''}

            aria-current={name === chosen || undefined}
          >
            <g transform={`translate(${x - width / 2} ${y - height / 2})`}>
              <rect width={width} height={height} rx="7" />
              {lines.length > 0 && <line x2={width} y1={TITLE_HEIGHT} y2={TITLE_HEIGHT} />}
              <text class="name" x="11" y={TITLE_HEIGHT / 2}>
                {name}
              </text>
              {lines.map((line, index) => (
                <text key={line} x="11" y={TITLE_HEIGHT + 4 + (index + 0.5) * LINE_HEIGHT}>
                  {line}
                </text>
              ))}
            </g>
          </a>
        ))}
      </svg>
    </div>
  );
}
