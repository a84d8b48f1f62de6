// For the tools and tests that need a part of the command line without running it. main.ts runs it.
export type { Summary as ImportSummary } from './import/summary.js';
export { program } from './program.js';
export { MODULES } from './serve/modules.js';
