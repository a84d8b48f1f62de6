// An invented university over all five areas. It grows by departments, so each person has as much to do at any size.
import type { CommandJson } from '#libs/infra/contract';
import { Random } from './random.mjs';

const DEPARTMENTS_PER_FACULTY = 5;
const STUDIO_ROLES = ['admin', 'staff', 'editor', 'auditor'];

export const numbered = (prefix: string, count: number): string[] =>
  Array.from({ length: count }, (_, index) => `${prefix}${index}`);

interface Department {
  unit: string;
  faculty: string;
  students: string[];
  staff: string[];
}

export type StudioGrant = [subject: string, role: string, on: string];

export class University {
  readonly commands: CommandJson[] = [];
  /** For each user, the resources that they have something to do with. Not all of them are open to that user. */
  readonly relatedResources = new Map<string, string[]>();
  /** Ids by type. */
  readonly ids: Record<string, string[]> = {};
  /** Who holds which Studio role where, and each studio course's units from the nearest up. */
  readonly studio = { grants: [] as StudioGrant[], units: new Map<string, string[]>() };
  #random = new Random(1);

  constructor(departments: number) {
    this.#add('CreateTenant', { admin: 'admin' });
    this.#add('DefineTeacherRole', { role: 'marker', permissions: ['view_stats', 'resolve_activity'] });
    for (let index = 0; index < departments; index++) {
      const faculty = `f${Math.floor(index / DEPARTMENTS_PER_FACULTY)}`;
      if (index % DEPARTMENTS_PER_FACULTY === 0) this.#add('CreateUnit', { unit: faculty });
      const department = this.#department(`d${index}`, faculty);
      this.#courses(department);
      this.#modules(department);
      this.#tutorials(department);
      this.#quality(department);
      this.#studio(department);
    }
  }

  #add(type: string, fields: object): void {
    this.commands.push({ type, ...fields });
  }

  /** Notes a new resource, and whom it concerns. */
  #resource(type: string, id: string, users: string[] = []): void {
    (this.ids[type] ??= []).push(id);
    for (const user of users) this.relatedResources.get(user)!.push(`${type}:${id}`);
  }

  #department(unit: string, faculty: string): Department {
    const [students, staff] = [numbered(`${unit}-student`, 225), numbered(`${unit}-staff`, 25)];
    this.#add('CreateUnit', { unit, parent: faculty });
    for (const user of [...students, ...staff]) {
      this.relatedResources.set(user, []);
      this.#add('RegisterUser', { user });
      this.#add('AddUnitMember', { unit, user });
    }
    for (const user of staff) this.#add('SetBaseRole', { user, role: 'teacher' });
    for (const user of this.#random.some(students, 2)) this.#add('DeactivateUser', { user });
    return { unit, faculty, students, staff };
  }

  #courses({ unit, faculty, students, staff }: Department): void {
    const random = this.#random;
    this.#add('AssignOrganizationRole', { user: staff[0], role: 'administrator', unit });
    this.#add('AssignOrganizationRole', { user: staff[1], role: 'principal', unit: faculty });
    const groups = new Map(numbered(`${unit}-group`, 9).map((id, at) => [id, students.slice(at * 25, at * 25 + 25)]));
    for (const [group, members] of groups) {
      this.#add('CreateGroup', { group });
      for (const user of members) this.#add('AddGroupMember', { group, user });
    }
    for (const course of numbered(`${unit}-course`, 30)) {
      const teachers = random.some(staff, 3);
      const participants = random.some(students, 25);
      const group = random.chance(0.3) ? random.pick([...groups.keys()]) : undefined;
      const assign = (role: string, user: string): void =>
        this.#add('AssignCourseRole', { course, role, to: `user:${user}` });
      this.#add('CreateCourse', { course, unit });
      teachers.forEach((user, index) => assign(index === 0 ? 'owner' : 'coach', user));
      for (const user of participants) assign('participant', user);
      if (group) this.#add('LinkCourse', { course, to: `group:${group}` });
      if (random.chance(0.01)) this.#add('SetCourseAccess', { course, open: true, guests: false, clearances: [] });
      const status = random.chance(0.85) ? 'published' : random.pick(['review', 'coach_access', 'finished']);
      this.#add('ChangeCourseStatus', { course, status });
      this.#resource('course', course, [...teachers, ...participants, ...(group ? groups.get(group)! : [])]);
    }
  }

  #modules({ unit, students, staff }: Department): void {
    const random = this.#random;
    const tutorOf = new Map<string, string>();
    numbered(`${unit}-tag`, 15).forEach((tag, index) => {
      const tutor = random.pick(staff);
      this.#add('CreateTag', { tag });
      this.#resource('tag', tag);
      this.#add('AssignTag', { tag, user: tutor, as: 'tutor' });
      for (const user of students.slice(index * 15, index * 15 + 15)) {
        this.#add('AssignTag', { tag, user, as: 'student' });
        tutorOf.set(user, tutor);
      }
    });
    for (const module of numbered(`${unit}-module`, 10)) {
      const teachers = random.some(staff, 2);
      const [owner, marker] = teachers;
      const enrolled = random.some(students, 45);
      this.#add('CreateModule', { module });
      this.#add('AssignTeacherRole', { module, user: owner, role: 'owner' });
      this.#add('AssignTeacherRole', { module, user: marker, role: 'marker' });
      for (const user of enrolled) {
        this.#add('EnrollStudent', { module, user });
        this.#resource('module_student', `${module}/${user}`, [tutorOf.get(user)!]);
      }
      this.#resource('module', module, [...teachers, ...enrolled]);
    }
  }

  #tutorials({ unit, students, staff }: Department): void {
    const random = this.#random;
    const status = (): string => (random.chance(0.9) ? 'approved' : random.pick(['in_review', 'expired', 'archived']));
    numbered(`${unit}-folder`, 5).forEach((folder, index) => {
      const admin = random.pick(staff);
      this.#add('CreateFolder', { folder });
      this.#add('AddFolderAdmin', { folder, to: `user:${admin}` });
      if (index === 0) this.#add('AddFolderUnit', { folder, unit });
      this.#add('ChangeFolderStatus', { folder, status: status() });
      this.#resource('folder', folder, [admin]);
      for (const tutorial of numbered(`${folder}-tutorial`, 4)) {
        const enrolled = random.some(students, 8);
        this.#add('CreateTutorial', { tutorial, folder });
        this.#add('ChangeTutorialStatus', { tutorial, status: status() });
        this.#resource('tutorial', tutorial, [admin, ...enrolled]);
        for (const user of enrolled) this.#add('EnrollInTutorial', { tutorial, user });
        for (const lesson of numbered(`${tutorial}-lesson`, 3)) {
          this.#add('CreateLesson', { lesson, tutorial });
          this.#resource('lesson', lesson, enrolled);
          for (const section of numbered(`${lesson}-section`, 2)) {
            this.#add('CreateSection', { section, lesson });
            this.#resource('section', section, enrolled);
          }
        }
      }
    });
  }

  #quality({ unit, staff }: Department): void {
    numbered(`${unit}-team`, 3).forEach((team, index) => {
      const [manager, ...agents] = staff.slice(index * 8, index * 8 + 8);
      this.#add('CreateTeam', { team, unit });
      this.#resource('team', team);
      this.#add('AssignManager', { user: manager, of: `team:${team}` });
      for (const user of agents) {
        this.#add('AddTeamMember', { team, user });
        for (const id of numbered(`${user}-evaluation`, 2)) {
          this.#add('CreateQualityRecord', { kind: 'evaluation', id, about: user });
          this.#resource('evaluation', id, [user, manager!]);
        }
      }
    });
  }

  #studio({ unit, faculty, staff }: Department): void {
    const assign = (user: string, role: string, on: string): void => {
      this.#add('AssignStudioRole', { role, to: `user:${user}`, on });
      this.studio.grants.push([`user:${user}`, role, on]);
    };
    assign(staff[2]!, 'staff', `unit:${unit}`);
    assign(staff[3]!, 'auditor', `unit:${faculty}`);
    for (const course of numbered(`course-v1:${unit}+`, 15)) {
      const team = this.#random.some(staff, STUDIO_ROLES.length);
      this.#add('CreateStudioCourse', { course, unit });
      team.forEach((user, index) => assign(user, STUDIO_ROLES[index]!, `studio_course:${course}`));
      this.studio.units.set(`studio_course:${course}`, [`unit:${unit}`, `unit:${faculty}`]);
      this.#resource('studio_course', course, team);
    }
  }
}
