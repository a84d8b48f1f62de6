import type { Position } from '../position.js';

export interface Problem extends Position {
  /** An error keeps a schema from being applied. A warning does too, until the author accepts it. A note never does. */
  readonly severity: 'error' | 'warning' | 'note';
  readonly message: string;
}

export const TOP: Position = { line: 1, column: 1 };

export function errorAt({ line, column }: Position, message: string): Problem {
  return { line, column, severity: 'error', message };
}

export function warningAt(position: Position, message: string): Problem {
  return { ...errorAt(position, message), severity: 'warning' };
}

export function noteAt(position: Position, message: string): Problem {
  return { ...errorAt(position, message), severity: 'note' };
}

export function positionAt(text: string, offset: number): Position {
  const lines = text.slice(0, offset).split('\n');
  return { line: lines.length, column: (lines.at(-1)?.length ?? 0) + 1 };
}

/** As compilers write it, so that editors can jump there. */
export function formatProblem(file: string, { line, column, severity, message }: Problem): string {
  return `${file}:${line}:${column}: ${severity}: ${message}`;
}

/** The problems that stand in the way of applying a schema. */
export function blocking(problems: readonly Problem[], acceptWarnings: boolean): Problem[] {
  return problems.filter(({ severity }) => severity === 'error' || (severity === 'warning' && !acceptWarnings));
}
