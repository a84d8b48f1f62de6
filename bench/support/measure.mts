import type { CampusDeployment } from '../campus/deployment.mjs';
import type { Deployment } from './deployment.mjs';
import type { Result } from './results.mjs';

/** What `npm run bench` offers each measure. */
export interface Bench {
  /** Starts and loads the university when it is first asked for. Later measures share it. */
  small: () => Promise<Deployment>;
  /** The same, at ten times the size. */
  large: () => Promise<Deployment>;
  /** The campus, likewise: 50,000 students unless `--students` says otherwise. It has no check service running. */
  campus: () => Promise<CampusDeployment>;
  /** The same, at a tenth of the size. */
  tenthCampus: () => Promise<CampusDeployment>;
  /** How many grants end at one instant in `end-of-term`. */
  endingGrants: number;
  /** Adds a sentence under the table of results. */
  note: (text: string) => void;
}

export type Measure = (bench: Bench) => Promise<Result[]>;
