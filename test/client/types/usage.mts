// Compiled, never run. A line under @ts-expect-error that compiles is an error too.
import { HallpassClient } from 'hallpass/client';
import { EventMapping, HallpassPublisher, RequirePermission } from 'hallpass/nest';

declare module 'hallpass/client' {
  interface AddedPermissions {
    course: 'pin';
    webinar: 'join';
  }
}

declare global {
  interface HallpassPermissions {
    course: 'rate';
    quiz: 'take';
  }
}

declare const client: HallpassClient;
declare const publisher: HallpassPublisher;
declare const id: string;
const subject = 'user:ada';

client.can({ subject: `user:${id}`, permission: 'view_members', resource: `course:${id}` });
client.can({ subject, permission: 'pin', resource: 'course:v1:a' });
client.can({ subject, permission: 'join', resource: 'webinar:w' });
client.can({ subject, permission: 'rate', resource: 'course:a' });
client.can({ subject, permission: 'take', resource: 'quiz:q' });
// @ts-expect-error a permission of another type
client.can({ subject, permission: 'view_members', resource: 'folder:f' });
// @ts-expect-error a permission added to another type
client.can({ subject, permission: 'join', resource: 'course:a' });
// @ts-expect-error a helper of the schema
client.can({ subject, permission: 'may_manage_curricula', resource: 'tenant:t' });
// @ts-expect-error no such type
client.can({ subject, permission: 'view', resource: 'corse:a' });
// @ts-expect-error not a subject
client.can({ subject: 'ada', permission: 'view', resource: 'course:a' });
// @ts-expect-error a wrong pair in a batch
client.batchCheck({ checks: [{ subject, permission: 'administer', resource: 'course:a' }] });
// @ts-expect-error a wrong pair
client.explain({ subject, permission: 'administer', resource: 'course:a' });
// @ts-expect-error a wrong pair
client.lookupSubjects({ permission: 'administer', resource: 'course:a' });
// @ts-expect-error a wrong pair
client.lookupResources({ subject, permission: 'administer', type: 'course' });

for await (const resource of client.lookupResources({ subject, permission: 'view', type: 'course' })) {
  const permissions = await client.listPermissions({ subject, resource });
  permissions.includes('view_members');
  // @ts-expect-error never in this list
  permissions.includes('administer');
}

const rows = [{ key: 1, title: 'Algebra' }];
(await client.filter(rows, { subject, permission: 'take', type: 'quiz', id: (row) => row.key })).map(
  ({ title }) => title,
);
// @ts-expect-error a wrong pair
client.filter(rows, { subject, permission: 'take', type: 'course', id: (row) => row.key });
// @ts-expect-error a wrong pair
client.checkAt({ subject, permission: 'administer', resource: 'course:a', at: '2027-03-09' });

// @ts-expect-error answers are typed
(await client.check({ subject, permission: 'view', resource: 'course:a' })).alowed = true;

client.execute({ commands: [{ type: 'DeleteTenant' }, { type: 'CreateUnit', unit: id }] });
// @ts-expect-error a field is missing
client.execute({ commands: [{ type: 'AddTeamMember', team: id }] });
// @ts-expect-error a field of another command
client.execute({ commands: [{ type: 'CreateUnit', unit: id, user: id }] });
// @ts-expect-error not one of the roles
client.execute({ commands: [{ type: 'AssignCourseRole', course: id, role: 'tutor', to: subject }] });
// @ts-expect-error an id where a reference belongs
client.execute({ commands: [{ type: 'AssignCourseRole', course: id, role: 'coach', to: 'ada' }] });

RequirePermission('view_members', 'course');
RequirePermission('pin', 'course', 'courseId');
// @ts-expect-error a wrong pair
RequirePermission('administer', 'course');

publisher.publish({ type: 'TeamMemberAdded', data: { team: id, user: id } });
// @ts-expect-error the data of another event
publisher.publish({ type: 'TeamMemberAdded', data: { unit: id, user: id } });
// @ts-expect-error the inbox cannot change the platform
publisher.publish({ type: 'TenantCreated', data: { admin: id } });

class MemberLeft {
  constructor(
    readonly team: string,
    readonly user: string,
  ) {}
}
new EventMapping().on(MemberLeft, ({ team, user }) => [{ type: 'TeamMemberRemoved', data: { team, user } }]);
// @ts-expect-error not a field of the class
new EventMapping().on(MemberLeft, ({ group, user }) => ({ type: 'GroupMemberRemoved', data: { group, user } }));
// @ts-expect-error the data of another event
new EventMapping().on(MemberLeft, ({ team, user }) => ({ type: 'GroupMemberRemoved', data: { team, user } }));
