import { courses } from '#libs/courses';
import { directory } from '#libs/directory';
import { Policy } from '#libs/domain';
import { modules } from '#libs/modules';
import { quality } from '#libs/quality';
import { studio } from '#libs/studio';
import { tutorials } from '#libs/tutorials';

/** The one list of policy areas. */
export const policy = new Policy([directory, quality, courses, studio, modules, tutorials]);
