import { type Document, isAlias, isMap, isNode, isScalar, isSeq, LineCounter, parseAllDocuments, visit } from 'yaml';
import { entry } from './collections.js';
import { invalid, messageOf, quote } from './errors.js';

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

/** Text from a web page or a word processor has characters that only look like those of the syntax. */
function lookalikeIn(text: string, line: number): Error | undefined {
  const found = /[\u00A0\u201C\u201D]/.exec(text.split('\n')[line - 1] ?? '')?.[0];
  if (!found) return undefined;
  return new Error(`line ${line} has a ${found === '\u00A0' ? 'no-break space' : 'curly quote'}; type a plain one`);
}

function isBlank(node: unknown): boolean {
  return node === null || (isScalar(node) && node.value === null && node.source === '');
}

/**
 * Compares keys as the text that they become. The library's own check takes quadratic time, and lets an alias repeat
 * a key, or `1` repeat `"1"`.
 */
function refuseRepeatedKeys(document: Document, lineCounter: LineCounter): void {
  const anchors = new Map<string, unknown>();
  const keysByMap = new Map<unknown, Set<string>>();
  visit(document, {
    Value: (_, node) => {
      if (node.anchor) anchors.set(node.anchor, node);
    },
    Pair: (_, { key }, ancestors) => {
      const { line } = lineCounter.linePos((isNode(key) && key.range?.[0]) || 0);
      const named = isAlias(key) ? anchors.get(key.source) : key;
      if (!isScalar<string | boolean | null>(named)) throw new Error(`the key at line ${line} must be text`);
      const name = String(named.value ?? '');
      const keys = entry(keysByMap, ancestors.at(-1), () => new Set());
      if (keys.has(name)) throw new Error(`Map keys must be unique at line ${line}, which repeats ${quote(name)}`);
      keys.add(name);
    },
  });
}

/**
 * The documents of a YAML text. A number keeps its spelling, since ids such as 007 and 1e3 are text.
 * `requireValues` refuses a key with nothing after it.
 */
export function parseYaml(text: string, name: string, { requireValues = false } = {}): YamlDocument[] {
  const lineCounter = new LineCounter();
  try {
    return [...parseAllDocuments(text, { lineCounter, uniqueKeys: false })].map((document) => {
      const [error] = document.errors;
      if (error) throw lookalikeIn(text, error.linePos?.[0].line ?? 0) ?? error;
      visit(document, {
        Pair: (_, { key, value }) => {
          if (!requireValues || !isScalar(key) || !isBlank(value)) return;
          const { line } = lineCounter.linePos(key.range?.[0] ?? 0);
          throw new Error(`${quote(key.value)} has no value at line ${line}; give it one, quoted if it begins with #`);
        },
        Scalar: (_, node) => {
          if (typeof node.value === 'number') node.value = node.source;
        },
      });
      refuseRepeatedKeys(document, lineCounter);
      return {
        value: document.toJS() as unknown,
        lineOf: (path) => lineCounter.linePos(offsetOf(document.contents, path)).line,
      };
    });
  } catch (error) {
    throw invalid(`${name}: ${messageOf(error).split('\n')[0]?.replace(/:$/, '')}`);
  }
}
