import { courses } from '#libs/policy/courses';
import { directory } from '#libs/policy/directory';
import { Policy } from '#libs/policy/domain';
import { grants } from '#libs/policy/grants';
import { modules } from '#libs/policy/modules';
import { ownTypes } from '#libs/policy/own-types';
import { quality } from '#libs/policy/quality';
import { studio } from '#libs/policy/studio';
import { tutorials } from '#libs/policy/tutorials';

export * from './mapping.js';
export * from './pick-command.js';

/** The one list of policy areas. */
export const policy = new Policy([directory, quality, courses, studio, modules, tutorials, ownTypes, grants]);
