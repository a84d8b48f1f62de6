import { modelOf, type SchemaModel } from '../model.js';
import { LineIndex, type Position } from '../position.js';

const ADDED = -1;

/** Replaces the text from `start` to `end`, or inserts at `start`. */
export interface Edit {
  readonly start: number;
  readonly end?: number;
  readonly insert: readonly (string | MappedText)[];
}

/** A schema's text that remembers where in the author's file each character stood: a source map. */
export class MappedText {
  private parsed?: SchemaModel;

  private constructor(
    readonly text: string,
    private readonly origins: readonly number[],
  ) {}

  static authored(text: string): MappedText {
    return new MappedText(
      text,
      Array.from({ length: text.length }, (_, offset) => offset),
    );
  }

  /** Text that is not in the author's file. */
  static added(text: string): MappedText {
    return new MappedText(text, Array<number>(text.length).fill(ADDED));
  }

  get model(): SchemaModel {
    return (this.parsed ??= modelOf(this.text));
  }

  slice(start: number, end?: number): MappedText {
    return new MappedText(this.text.slice(start, end), this.origins.slice(start, end));
  }

  /** The edits must not overlap. Those at one offset are made in the order given. */
  edited(edits: readonly Edit[]): MappedText {
    if (edits.length === 0) return this;
    const parts: MappedText[] = [];
    let done = 0;
    for (const { start, end = start, insert } of edits.toSorted((a, b) => a.start - b.start)) {
      parts.push(this.slice(done, start), ...insert.map((it) => (typeof it === 'string' ? MappedText.added(it) : it)));
      done = end;
    }
    parts.push(this.slice(done));
    return new MappedText(
      parts.map(({ text }) => text).join(''),
      Array<number>().concat(...parts.map(({ origins }) => origins)),
    );
  }

  /** Gives the place in the author's file of a place in this text; undefined where the text is not theirs. */
  locator(authored: string): (position: Position) => Position | undefined {
    const [here, there] = [new LineIndex(this.text), new LineIndex(authored)];
    return (position) => {
      const origin = this.origins[here.offsetOf(position)] ?? ADDED;
      return origin === ADDED ? undefined : there.positionAt(origin);
    };
  }
}
