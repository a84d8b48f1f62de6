// The one place that says what this service's events mean for access.
import { EventMapping, type InboxEvent } from 'hallpass-client/nest';
import * as events from './courses/events.js';

/**
 * A course has a team for its students, a tag that joins them to their tutors, a module for their results and a folder
 * for its materials. All four go by the course's id.
 */
function opening({ course, unit, owner }: events.CourseOpened): InboxEvent[] {
  return [
    { type: 'CourseCreated', data: { course, unit } },
    { type: 'CourseRoleAssigned', data: { course, role: 'owner', to: `user:${owner}` } },
    { type: 'TeamCreated', data: { team: course } },
    { type: 'CourseRoleAssigned', data: { course, role: 'participant', to: `team:${course}` } },
    { type: 'TagCreated', data: { tag: course } },
    { type: 'ModuleCreated', data: { module: course } },
    { type: 'FolderCreated', data: { folder: course } },
  ];
}

function membership({ course, user, role }: events.Membership, joined: boolean): InboxEvent[] {
  switch (role) {
    case 'student':
      return [
        { type: joined ? 'TeamMemberAdded' : 'TeamMemberRemoved', data: { team: course, user } },
        { type: joined ? 'StudentEnrolled' : 'StudentUnenrolled', data: { module: course, user } },
        { type: joined ? 'TagAssigned' : 'TagUnassigned', data: { tag: course, user, as: 'student' } },
      ];
    case 'tutor':
      return [{ type: joined ? 'TagAssigned' : 'TagUnassigned', data: { tag: course, user, as: 'tutor' } }];
    case 'editor':
      return [
        { type: joined ? 'FolderAdminAdded' : 'FolderAdminRemoved', data: { folder: course, to: `user:${user}` } },
      ];
  }
}

export const hallpassEvents = new EventMapping()
  .on(events.CourseOpened, opening)
  .on(events.StatusChanged, ({ course, status }) => ({ type: 'CourseStatusChanged', data: { course, status } }))
  .on(events.MemberJoined, (event) => membership(event.membership, true))
  .on(events.MemberLeft, (event) => membership(event.membership, false))
  .on(events.AnnouncementPosted, ({ announcement, course }) => ({
    type: 'ResourceCreated',
    data: { resource: `announcement:${announcement}`, parent: `course:${course}` },
  }))
  .on(events.AnnouncementWithdrawn, ({ announcement }) => ({
    type: 'ResourceDeleted',
    data: { resource: `announcement:${announcement}` },
  }))
  .ignore(events.MaterialsEdited);
