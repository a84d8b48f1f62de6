import { ref } from '#libs/shared/kernel';
import type { Class } from '../roster.js';
import { type ClassType, type PlanContext, unitFor } from './plan-context.js';

/** Whether a class will have a tag. Where the roster does not say, it has one if an earlier import gave it one. */
export function isHomeroom({ classes, state }: PlanContext, id: string): boolean {
  if (classes.isGone(id)) return false;
  const tag = ref('tag', id);
  const keptForOthers = state.usedByOthers.has(tag) && !state.usedByUs.has(tag);
  return classes.rows.get(id)?.homeroom ?? (state.tags.get(id)?.ours === true && !keptForOthers);
}

function planCourse(context: PlanContext, { id: course, line, school }: Class): void {
  const { classes, state, findings, plan } = context;
  const held = state.courses.get(course);
  const unit = unitFor(context, { file: classes.file, line, column: 'schoolSourcedId' }, school, held?.unit);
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

/** Trashes or deletes the course, module and tag of a class that is gone, unless others granted something on it. */
function planRetirements(context: PlanContext): void {
  const { classes, classesAs, state, findings, plan } = context;
  const retire = (type: string, id: string, command: string): void => {
    if (!state.usedByOthers.has(ref(type, id))) return plan.add('retire', { type: command, [type]: id });
    const message = `the ${type} of a former class is kept, because someone else granted something on it`;
    findings.warnings.add(classes.file, classes.rows.get(id)?.line, message);
  };
  const isOver = (type: ClassType, id: string): boolean =>
    classes.isGone(id) || (type !== classesAs && classes.rows.has(id));
  for (const [id, { ours, status }] of state.courses) {
    if (ours && status !== 'trash' && isOver('course', id)) retire('course', id, 'TrashCourse');
  }
  for (const [id, { ours }] of state.modules) if (ours && isOver('module', id)) retire('module', id, 'DeleteModule');
  for (const [id, { ours }] of state.tags) if (ours && !isHomeroom(context, id)) retire('tag', id, 'DeleteTag');
}

export function planClasses(context: PlanContext): void {
  const { classes, classesAs, state, plan } = context;
  for (const row of classes.rows.values()) {
    if (row.deleted) continue;
    if (classesAs === 'course') planCourse(context, row);
    else if (!state.modules.has(row.id)) plan.add('classes', { type: 'CreateModule', module: row.id });
    if (row.homeroom && !state.tags.has(row.id)) plan.add('classes', { type: 'CreateTag', tag: row.id });
  }
  planRetirements(context);
}
