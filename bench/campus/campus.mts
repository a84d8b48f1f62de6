// An invented university of a real one's size and shape: faculties of ten departments, each with 500 students.
import type { CommandJson } from '#libs/infra/contract';
import { Random } from '../university/random.mjs';
import { numbered } from '../university/university.mjs';

export const STUDENTS_PER_DEPARTMENT = 500;
const DEPARTMENTS_PER_FACULTY = 10;
const STAFF_PER_DEPARTMENT = 20;
const DEACTIVATED = 0.2;

/** Administers all courses of the tenant. */
export const REGISTRAR = 'registrar';

export type AskedType = 'course' | 'module' | 'tutorial' | 'lesson' | 'section';
type IdsByType = Record<AskedType, string[]>;

const noIds = (): IdsByType => ({ course: [], module: [], tutorial: [], lesson: [], section: [] });

export interface Member {
  user: string;
  department: string;
  deactivated: boolean;
  /** What they take part in by name or through a group. Not all of it is open to them. */
  own: IdsByType;
  /** What is meant for their whole department, and for their whole faculty. */
  shared: [department: IdsByType, faculty: IdsByType];
}

interface Department {
  unit: string;
  students: Member[];
  staff: Member[];
  shared: IdsByType;
}

export class Campus {
  readonly commands: CommandJson[] = [];
  /** Students and staff, the deactivated too. */
  readonly members: Member[] = [];
  readonly ids = noIds();
  /** The status of each course and tutorial, by id. */
  readonly statuses = new Map<string, string>();
  readonly #random = new Random(1);

  constructor(readonly students: number) {
    this.#add('CreateTenant', { admin: 'admin' });
    this.#add('RegisterUser', { user: REGISTRAR });
    this.#add('AssignOrganizationRole', { user: REGISTRAR, role: 'administrator' });
    this.#add('DefineTeacherRole', { role: 'marker', permissions: ['view_stats', 'resolve_activity'] });
    const departments = numbered('d', students / STUDENTS_PER_DEPARTMENT);
    for (let index = 0; departments.length > 0; index++)
      this.#faculty(`f${index}`, departments.splice(0, DEPARTMENTS_PER_FACULTY));
    // They leave with all that they were granted.
    for (const { user, deactivated } of this.members) if (deactivated) this.#add('DeactivateUser', { user });
  }

  #add(type: string, fields: object): void {
    this.commands.push({ type, ...fields });
  }

  /** Notes a new resource, and the lists that it belongs in. */
  #resource(type: AskedType, id: string, lists: IdsByType[]): void {
    for (const list of [this.ids, ...lists]) list[type].push(id);
  }

  #faculty(faculty: string, units: string[]): void {
    const shared = noIds();
    this.#add('CreateUnit', { unit: faculty });
    const departments = units.map((unit) => this.#department(unit, faculty, shared));
    const [dean, ...staff] = departments.flatMap((department) => department.staff);
    this.#add('AssignOrganizationRole', { user: dean!.user, role: 'principal', unit: faculty });
    for (const department of departments) {
      this.#courses(department);
      this.#modules(department);
      this.#tutorials(department);
    }
    for (const folder of numbered(`${faculty}-folder`, 5)) {
      this.#folder(folder, this.#random.pick(staff), faculty);
      for (const tutorial of numbered(`${folder}-tutorial`, 10)) this.#tutorial(tutorial, folder, [shared]);
    }
    // Each faculty has one course that is open to the whole tenant.
    const course = `${faculty}-induction`;
    this.#add('CreateCourse', { course, unit: faculty });
    this.#add('SetCourseAccess', { course, open: true, guests: false, clearances: [] });
    this.#status('course', course, 'published');
    this.#resource('course', course, [shared]);
  }

  #department(unit: string, faculty: string, ofFaculty: IdsByType): Department {
    const shared = noIds();
    const register = (user: string): Member => {
      this.#add('RegisterUser', { user });
      this.#add('AddUnitMember', { unit, user });
      return { user, department: unit, deactivated: false, own: noIds(), shared: [shared, ofFaculty] };
    };
    this.#add('CreateUnit', { unit, parent: faculty });
    const students = numbered(`${unit}-student`, STUDENTS_PER_DEPARTMENT).map(register);
    const staff = numbered(`${unit}-staff`, STAFF_PER_DEPARTMENT).map(register);
    for (const student of this.#random.some(students, students.length * DEACTIVATED)) student.deactivated = true;
    for (const { user } of staff) this.#add('SetBaseRole', { user, role: 'teacher' });
    this.#add('AssignOrganizationRole', { user: staff.at(-1)!.user, role: 'administrator', unit });
    this.members.push(...students, ...staff);
    return { unit, students, staff, shared };
  }

  #courses({ unit, students, staff }: Department): void {
    const random = this.#random;
    const groups = numbered(`${unit}-group`, 10).map((group) => ({ group, members: random.some(students, 25) }));
    for (const { group, members } of groups) {
      this.#add('CreateGroup', { group });
      for (const { user } of members) this.#add('AddGroupMember', { group, user });
    }
    for (const course of numbered(`${unit}-course`, 50)) {
      const teachers = random.some(staff, 2);
      const participants = random.some(students, 32);
      const linked = random.chance(0.3) ? random.pick(groups) : undefined;
      const assign = (role: string, { user }: Member): void =>
        this.#add('AssignCourseRole', { course, role, to: `user:${user}` });
      this.#add('CreateCourse', { course, unit });
      teachers.forEach((teacher, index) => assign(index === 0 ? 'owner' : 'coach', teacher));
      for (const participant of participants) assign('participant', participant);
      if (linked) this.#add('LinkCourse', { course, to: `group:${linked.group}` });
      const status = random.chance(0.85) ? 'published' : random.pick(['review', 'coach_access', 'finished']);
      this.#status('course', course, status);
      this.#resource('course', course, ownOf([...teachers, ...participants, ...(linked?.members ?? [])]));
    }
  }

  #modules({ unit, students, staff }: Department): void {
    const random = this.#random;
    for (const tag of numbered(`${unit}-tag`, 5)) {
      this.#add('CreateTag', { tag });
      this.#add('AssignTag', { tag, user: random.pick(staff).user, as: 'tutor' });
      for (const { user } of random.some(students, 20)) this.#add('AssignTag', { tag, user, as: 'student' });
    }
    for (const module of numbered(`${unit}-module`, 10)) {
      const teachers = random.some(staff, 2);
      const enrolled = random.some(students, 80);
      this.#add('CreateModule', { module });
      teachers.forEach(({ user }, index) =>
        this.#add('AssignTeacherRole', { module, user, role: index === 0 ? 'owner' : 'marker' }),
      );
      for (const { user } of enrolled) this.#add('EnrollStudent', { module, user });
      this.#resource('module', module, ownOf([...teachers, ...enrolled]));
    }
  }

  /** One folder is for the whole department, and the other for those who are enrolled. */
  #tutorials({ unit, students, staff, shared }: Department): void {
    const random = this.#random;
    const [forAll, forEnrolled] = [`${unit}-folder0`, `${unit}-folder1`];
    this.#folder(forAll, random.pick(staff), unit);
    for (const tutorial of numbered(`${forAll}-tutorial`, 4)) this.#tutorial(tutorial, forAll, [shared]);
    this.#folder(forEnrolled, random.pick(staff));
    for (const tutorial of numbered(`${forEnrolled}-tutorial`, 4)) {
      const enrolled = random.some(students, 25);
      this.#tutorial(tutorial, forEnrolled, ownOf(enrolled));
      for (const { user } of enrolled) this.#add('EnrollInTutorial', { tutorial, user });
    }
  }

  #folder(folder: string, admin: Member, unit?: string): void {
    this.#add('CreateFolder', { folder });
    this.#add('AddFolderAdmin', { folder, to: `user:${admin.user}` });
    if (unit) this.#add('AddFolderUnit', { folder, unit });
    this.#add('ChangeFolderStatus', { folder, status: 'approved' });
  }

  #tutorial(tutorial: string, folder: string, lists: IdsByType[]): void {
    const random = this.#random;
    const status = random.chance(0.9) ? 'approved' : random.pick(['in_review', 'expired', 'archived']);
    this.#add('CreateTutorial', { tutorial, folder });
    this.#status('tutorial', tutorial, status);
    this.#resource('tutorial', tutorial, lists);
    for (const lesson of numbered(`${tutorial}-lesson`, 4)) {
      this.#add('CreateLesson', { lesson, tutorial });
      this.#resource('lesson', lesson, lists);
      for (const section of numbered(`${lesson}-section`, 3)) {
        this.#add('CreateSection', { section, lesson });
        this.#resource('section', section, lists);
      }
    }
  }

  #status(type: 'course' | 'tutorial', id: string, status: string): void {
    this.statuses.set(id, status);
    this.#add(type === 'course' ? 'ChangeCourseStatus' : 'ChangeTutorialStatus', { [type]: id, status });
  }
}

const ownOf = (members: Member[]): IdsByType[] => [...new Set(members)].map(({ own }) => own);
