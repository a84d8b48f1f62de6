import type { Result } from '../support/results.mjs';
import { cellsOf, FIGURE_COLUMNS, markdownTable } from './table.mjs';

const HEAD = ['Measure', 'What', ...FIGURE_COLUMNS];

/** The table of results and the notes under it. Each row and note is labelled, so that a later run can replace it. */
export class Report {
  readonly #rows = new Map<string, string[][]>();
  readonly #notes = new Map<string, string>();

  /** Reads what `markdown` wrote. */
  static parse(markdown: string): Report {
    const report = new Report();
    for (const [, label = '', cells = ''] of markdown.matchAll(/^\| (`[\w-]+`) +\|(.*)\|$/gm))
      report.#rows.set(label, [...(report.#rows.get(label) ?? []), cells.split('|').map((cell) => cell.trim())]);
    for (const [, label = '', text = ''] of markdown.matchAll(/^- ([^:\n]+): (.*)$/gm)) report.#notes.set(label, text);
    return report;
  }

  /** Replaces all that an earlier run of the measure left. */
  setMeasure(name: string, results: readonly Result[], notes: readonly string[]): void {
    this.#rows.set(`\`${name}\``, results.map(cellsOf));
    this.setNote(`\`${name}\``, notes.join(' '));
  }

  note(label: string): string | undefined {
    return this.#notes.get(label);
  }

  setNote(label: string, text: string): void {
    this.#notes.set(label, text);
  }

  /** @param measures in the order of their rows; the rows of any other are left out */
  markdown(measures: readonly string[]): string {
    const labels = measures.map((name) => `\`${name}\``);
    const rows = labels.flatMap((label) => (this.#rows.get(label) ?? []).map((cells) => [label, ...cells]));
    const general = [...this.#notes.keys()].filter((label) => !label.startsWith('`'));
    const notes = [...general, ...labels].filter((label) => this.#notes.get(label));
    return `${markdownTable(HEAD, rows)}\n\n${notes.map((label) => `- ${label}: ${this.#notes.get(label)}`).join('\n')}`;
  }
}
