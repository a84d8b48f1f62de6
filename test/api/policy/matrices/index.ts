import { courses } from './courses.js';
import { directory } from './directory.js';
import { modules } from './modules.js';
import { quality } from './quality.js';
import { studio } from './studio.js';
import { tutorials } from './tutorials.js';

export const MATRICES = Object.entries({ directory, quality, courses, studio, modules, tutorials }).flatMap(
  ([area, matrices]) => Object.entries(matrices).map(([name, build]) => ({ area, name, build })),
);
