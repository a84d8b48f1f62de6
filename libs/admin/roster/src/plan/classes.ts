import { ref } from '#libs/shared/kernel';
import type { Class } from '../roster.js';
import { type ClassType, type Planning, unitFor } from './planning.js';

/** Whether a class will have a tag. Where the roster does not say, it has one if an earlier import gave it one. */
export function isHomeroom({ classes, holdings }: Planning, id: string): boolean {
  if (classes.isGone(id)) return false;
  const tag = ref('tag', id);
  const keptForOthers = holdings.usedByOthers.has(tag) && !holdings.usedByUs.has(tag);
  return classes.rows.get(id)?.homeroom ?? (holdings.tags.get(id)?.ours === true && !keptForOthers);
}

function planCourse(planning: Planning, { id: course, line, school }: Class): void {
  const { classes, holdings, findings, plan } = planning;
  const held = holdings.courses.get(course);
  const unit = unitFor(planning, { file: classes.file, line, column: 'schoolSourcedId' }, school, held?.unit);
  const publish = { type: 'ChangeCourseStatus', course, status: 'published' };
  if (!held) return plan.add('classes', { type: 'CreateCourse', course, unit }, publish);
  if (held.unit === unit && held.status === 'published') return;
  if (!held.ours) {
    return findings.warnings.add(
      classes.file,
      line,
      'someone else made or changed the course, so its unit and status stay',
    );
  }
  if (held.status === 'trash') plan.add('restore', { type: 'RestoreCourse', course }, publish);
  if (held.unit === unit) return;
  if (held.unit !== undefined) plan.add('detach', { type: 'MoveCourse', course });
  if (unit !== undefined) plan.add('classes', { type: 'MoveCourse', course, unit });
}

/** Retires what imports made for classes that are gone, unless that would end what others granted on it. */
function planRetirements(planning: Planning): void {
  const { classes, classesAs, holdings, findings, plan } = planning;
  const retire = (type: string, id: string, command: string): void => {
    if (!holdings.usedByOthers.has(ref(type, id))) return plan.add('retire', { type: command, [type]: id });
    const message = `the ${type} of a former class is kept, because someone else granted something on it`;
    findings.warnings.add(classes.file, classes.rows.get(id)?.line, message);
  };
  const isOver = (type: ClassType, id: string): boolean =>
    classes.isGone(id) || (type !== classesAs && classes.rows.has(id));
  for (const [id, { ours, status }] of holdings.courses) {
    if (ours && status !== 'trash' && isOver('course', id)) retire('course', id, 'TrashCourse');
  }
  for (const [id, { ours }] of holdings.modules) if (ours && isOver('module', id)) retire('module', id, 'DeleteModule');
  for (const [id, { ours }] of holdings.tags) if (ours && !isHomeroom(planning, id)) retire('tag', id, 'DeleteTag');
}

export function planClasses(planning: Planning): void {
  const { classes, classesAs, holdings, plan } = planning;
  for (const row of classes.rows.values()) {
    if (row.deleted) continue;
    if (classesAs === 'course') planCourse(planning, row);
    else if (!holdings.modules.has(row.id)) plan.add('classes', { type: 'CreateModule', module: row.id });
    if (row.homeroom && !holdings.tags.has(row.id)) plan.add('classes', { type: 'CreateTag', tag: row.id });
  }
  planRetirements(planning);
}
