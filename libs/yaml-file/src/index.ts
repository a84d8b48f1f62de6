import { isMap, isNode, isScalar, isSeq, LineCounter, parseAllDocuments, visit } from 'yaml';
import { invalid, messageOf } from '#libs/kernel';

/** The way to a value: keys of maps and indexes of lists. */
export type YamlPath = readonly (string | number)[];

export interface YamlDocument {
  readonly value: unknown;
  /** The line of the value at a path, or of the nearest one above it. */
  lineOf(path: YamlPath): number;
}

function offsetOf(root: unknown, path: YamlPath): number {
  let node = root;
  let offset = (isNode(root) && root.range?.[0]) || 0;
  for (const step of path) {
    const pair = isMap(node) ? node.items.find(({ key }) => isScalar(key) && key.value === step) : undefined;
    node = isSeq(node) ? node.get(step, true) : pair?.value;
    const start = pair?.key ?? node;
    if (!isNode(start)) break;
    offset = start.range?.[0] ?? offset;
  }
  return offset;
}

/** The documents of a YAML text. A number keeps its spelling, since ids such as 007 and 1e3 are text. */
export function parseYaml(text: string, name: string): YamlDocument[] {
  const lineCounter = new LineCounter();
  try {
    return [...parseAllDocuments(text, { lineCounter })].map((document) => {
      const [error] = document.errors;
      if (error) throw error;
      visit(document, {
        Scalar: (_, node) => {
          if (typeof node.value === 'number') node.value = node.source;
        },
      });
      return {
        value: document.toJS() as unknown,
        lineOf: (path) => lineCounter.linePos(offsetOf(document.contents, path)).line,
      };
    });
  } catch (error) {
    throw invalid(`${name}: ${messageOf(error).split('\n')[0]?.replace(/:$/, '')}`);
  }
}
