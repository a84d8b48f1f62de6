import type { PresentFact } from '#libs/infra/contract';
import { isImportSource, ref, splitRef } from '#libs/shared/kernel';
import { type Grant, grantOf, isTeaching, type Kind } from './grants.js';

export const BASE_ROLES = ['student', 'teacher', 'admin'] as const;
export type BaseRole = (typeof BASE_ROLES)[number];

/** `ours` says that an import from this source wrote it last. Only then may an import undo it. */
export interface Held {
  readonly ours: boolean;
}

/** What a tenant holds of the things that a roster speaks of. */
export class Holdings {
  static readonly KINDS = [
    ...['user', 'tenant_role', 'base_role', 'unit', 'unit_member', 'course', 'course_role', 'course_link'],
    ...['module', 'module_student', 'module_teacher', 'tag', 'tag_assignment'],
  ];

  readonly users = new Map<string, Held & { active: boolean }>();
  readonly admins = new Set<string>();
  readonly baseRoles = new Map<string, Held & { role: BaseRole }>();
  readonly units = new Map<string, Held & { parent?: string }>();
  readonly courses = new Map<string, Held & { unit?: string; status: string }>();
  readonly modules = new Map<string, Held>();
  readonly tags = new Map<string, Held>();
  readonly ourGrants = new Set<Grant>();
  readonly otherGrants = new Set<Grant>();
  /** The `type:id`s on which this source has granted something, and those on which others have. */
  readonly usedByUs = new Set<string>();
  readonly usedByOthers = new Set<string>();
  /** Users whom others have made teachers of a module, or tutors. */
  readonly teachingForOthers = new Set<string>();
  /** Users who hold a grant from another roster. */
  readonly inOtherRosters = new Set<string>();

  constructor(private readonly source: string) {}

  hasClass(id: string): boolean {
    return this.courses.has(id) || this.modules.has(id);
  }

  add({ kind, data, source }: PresentFact): void {
    const ours = source === this.source;
    const { user = '', role = '', unit = '', course = '', module = '', tag = '', to = '', status = '' } = data;
    const grant = (as: Kind, type: string, place: string, holder = user): void => {
      (ours ? this.ourGrants : this.otherGrants).add(grantOf(as, place, holder));
      (ours ? this.usedByUs : this.usedByOthers).add(ref(type, place));
      if (!ours && isTeaching(as)) this.teachingForOthers.add(holder);
      if (!ours && isImportSource(source)) this.inOtherRosters.add(holder);
    };
    switch (kind) {
      case 'user':
        return void this.users.set(user, { ours, active: data.active === 'true' });
      case 'tenant_role':
        return void (role === 'tenant_admin' && this.admins.add(user));
      case 'base_role':
        return void this.baseRoles.set(user, { ours, role: role as BaseRole });
      case 'unit':
        return void this.units.set(unit, { ours, parent: data.parent });
      case 'course':
        return void this.courses.set(course, { ours, unit: data.unit, status });
      case 'module':
        return void this.modules.set(module, { ours });
      case 'tag':
        return void this.tags.set(tag, { ours });
      case 'unit_member':
        return grant('member', 'unit', unit);
      case 'module_student':
        return grant('student', 'module', module);
      case 'module_teacher':
        return grant('teacher', 'module', module);
      case 'tag_assignment':
        return grant(data.as === 'tutor' ? 'tutor' : 'tutee', 'tag', tag);
      case 'course_role':
      case 'course_link':
        if (splitRef(to).type === 'user') return grant(role as Kind, 'course', course, splitRef(to).id);
        return void this.usedByOthers.add(ref('course', course));
    }
  }
}
