// What happens in this service, in its own words. Nothing here knows of Hallpass.

export const ROLES = ['student', 'tutor', 'editor'] as const;
export type Role = (typeof ROLES)[number];

export const STATUSES = ['preparation', 'published', 'finished'] as const;
export type Status = (typeof STATUSES)[number];

export interface Membership {
  course: string;
  user: string;
  role: Role;
}

export class CourseOpened {
  constructor(
    readonly course: string,
    readonly unit: string,
    readonly owner: string,
  ) {}
}

export class StatusChanged {
  constructor(
    readonly course: string,
    readonly status: Status,
  ) {}
}

export class MaterialsEdited {
  constructor(readonly course: string) {}
}

export class MemberJoined {
  constructor(readonly membership: Membership) {}
}

export class MemberLeft {
  constructor(readonly membership: Membership) {}
}

export class AnnouncementPosted {
  constructor(
    readonly announcement: string,
    readonly course: string,
  ) {}
}

export class AnnouncementWithdrawn {
  constructor(readonly announcement: string) {}
}
