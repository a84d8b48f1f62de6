import { Graph, layout, type Point } from '@dagrejs/dagre';
import type { CatalogRelation, CatalogType } from '#libs/infra/contract';

/** The roles in the boxes stand for the arrows to these, so they get a box only if they have relations themselves. */
const SUBJECTS = ['user', 'guest', 'system_admin'];
const BOOKKEEPING = ['log_position', 'projection'];

const MOST_LINES = 4;
export const TITLE_HEIGHT = 28;
export const LINE_HEIGHT = 16;

/** The drawing's font is monospaced, so a text's width is known without measuring it. */
const widthOf = (text: string, fontSize: number): number => text.length * fontSize * 0.61;

export interface Box extends Point {
  readonly name: string;
  readonly own: boolean;
  readonly lines: readonly string[];
  readonly width: number;
  readonly height: number;
}

export interface Arrow extends Point {
  readonly from: string;
  readonly to: string;
  readonly label: string;
  readonly points: readonly Point[];
}

export interface Diagram {
  readonly width: number;
  readonly height: number;
  readonly boxes: readonly Box[];
  readonly arrows: readonly Arrow[];
}

export const typeOfSubject = (subject: string): string => subject.replace(/[#:].*/, '');

const isRole = ({ kind, subjects }: CatalogRelation): boolean =>
  kind === 'relation' && subjects.some((it) => SUBJECTS.includes(it));

/** The arrows that would say nothing are left out: every type belongs to a tenant, and a group can hold most roles. */
function targetsOf(relation: CatalogRelation): string[] {
  const implied = [...SUBJECTS, 'tenant', ...(isRole(relation) ? ['group', 'team'] : [])];
  return relation.subjects.map(typeOfSubject).filter((type) => !implied.includes(type));
}

function shortened(names: readonly string[], most: number): string[] {
  return names.length > most ? [...names.slice(0, most - 1), `+${names.length - most + 1} more`] : [...names];
}

/** Where an arrow meets a box: on the side that faces its next point, and a little towards that point's height. */
function sideOf({ x, y, width, height }: Box, towards: Point = { x, y }): Point {
  const reach = height / 2 - 7;
  return {
    x: x + (Math.sign(towards.x - x) * width) / 2,
    y: y + Math.max(-reach, Math.min(reach, (towards.y - y) / 6)),
  };
}

/** A box for each type, with its roles inside, and its relations to itself, and an arrow for those to each other type. */
export function layOut(types: readonly CatalogType[]): Diagram {
  const graph = new Graph().setGraph({
    rankdir: 'RL',
    nodesep: 16,
    ranksep: 56,
    edgesep: 10,
    marginx: 12,
    marginy: 12,
  });
  const drawn = types.filter(({ name, relations }) =>
    SUBJECTS.includes(name) ? relations.length > 0 : !BOOKKEEPING.includes(name),
  );
  for (const { name, own, relations } of drawn) {
    const roles = relations.filter(isRole).sort((a, b) => Number(b.own) - Number(a.own));
    const loops = relations.filter((it) => targetsOf(it).includes(name)).map((it) => `↻ ${it.name}`);
    const lines = [
      ...shortened(
        roles.map((it) => it.name),
        MOST_LINES,
      ),
      ...shortened(loops, 2),
    ];
    const width = 22 + Math.max(widthOf(name, 13), ...lines.map((line) => widthOf(line, 11)));
    const height = TITLE_HEIGHT + (lines.length > 0 ? lines.length * LINE_HEIGHT + 8 : 0);
    graph.setNode(name, { name, own, lines, width, height });
  }
  for (const { name: from, relations } of drawn) {
    for (const to of new Set(relations.flatMap(targetsOf).filter((type) => type !== from && graph.hasNode(type)))) {
      const label = shortened(
        relations.filter((it) => targetsOf(it).includes(to)).map(({ name }) => name),
        2,
      ).join(', ');
      graph.setEdge(from, to, { from, to, label, width: widthOf(label, 11), height: 14, labelpos: 'c' });
    }
  }
  layout(graph);
  const { width, height } = graph.graph() as { width: number; height: number };
  const boxes = graph.nodes().map((name) => graph.node(name) as Box);
  const arrows = graph.edges().map((edge) => {
    const arrow = graph.edge(edge) as Arrow;
    const between = arrow.points.slice(1, -1);
    const [start, end] = [
      sideOf(graph.node(edge.v) as Box, between[0]),
      sideOf(graph.node(edge.w) as Box, between.at(-1)),
    ];
    return { ...arrow, points: [start, ...between, end] };
  });
  return { width, height, boxes, arrows };
}
