import { courses } from './courses.js';
import { directory, founding, platform } from './directory.js';
import { grants } from './grants.js';
import { modules } from './modules.js';
import { quality } from './quality.js';
import { studio } from './studio.js';
import { tutorials } from './tutorials.js';

export const STAGES = Object.entries({
  platform,
  founding,
  directory,
  quality,
  courses,
  studio,
  modules,
  tutorials,
  grants,
}).map(([name, build]) => ({ name, build }));
