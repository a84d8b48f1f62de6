import { Command } from '@nestjs/cqrs';
import type { Committed } from '../unit-of-work.js';
import type { Membership, Status } from './events.js';

export class OpenCourse extends Command<Committed> {
  constructor(readonly course: { id: string; title: string; unit: string; owner: string }) {
    super();
  }
}

export class ChangeStatus extends Command<Committed> {
  constructor(
    readonly course: string,
    readonly status: Status,
  ) {
    super();
  }
}

export class EditMaterials extends Command<Committed> {
  constructor(
    readonly course: string,
    readonly text: string,
  ) {
    super();
  }
}

export class AddMember extends Command<Committed> {
  constructor(readonly membership: Membership) {
    super();
  }
}

export class RemoveMember extends Command<Committed> {
  constructor(readonly membership: Membership) {
    super();
  }
}

export class PostAnnouncement extends Command<Committed> {
  constructor(readonly announcement: { id: string; course: string; text: string }) {
    super();
  }
}

export class WithdrawAnnouncement extends Command<Committed> {
  constructor(readonly announcement: string) {
    super();
  }
}
