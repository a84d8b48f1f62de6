import { Injectable, NotFoundException } from '@nestjs/common';
import { CommandHandler } from '@nestjs/cqrs';
import { type Committed, UnitOfWork } from '../unit-of-work.js';
import * as commands from './commands.js';
import * as events from './events.js';

@Injectable()
class Handler {
  constructor(private readonly work: UnitOfWork) {}

  /** Runs one statement, and records the event if it touched a row. `course` must be one of this service's. */
  protected change(event: object, statement: string, values: unknown[], course?: string): Promise<Committed> {
    return this.work.commit(async (sql) => {
      const known = !course || (await sql.query('SELECT FROM courses WHERE id = $1', [course])).rows.length > 0;
      if (!known) throw new NotFoundException('no such course');
      const { rows } = await sql.query(`${statement} RETURNING 1`, values);
      return rows.length > 0 ? [event] : [];
    });
  }
}

@CommandHandler(commands.OpenCourse)
class OpenCourseHandler extends Handler {
  execute({ course: { id, title, unit, owner } }: commands.OpenCourse): Promise<Committed> {
    const statement = 'INSERT INTO courses (id, title) VALUES ($1, $2)';
    return this.change(new events.CourseOpened(id, unit, owner), statement, [id, title]);
  }
}

@CommandHandler(commands.ChangeStatus)
class ChangeStatusHandler extends Handler {
  execute({ course, status }: commands.ChangeStatus): Promise<Committed> {
    const statement = 'UPDATE courses SET status = $2 WHERE id = $1';
    return this.change(new events.StatusChanged(course, status), statement, [course, status], course);
  }
}

@CommandHandler(commands.EditMaterials)
class EditMaterialsHandler extends Handler {
  execute({ course, text }: commands.EditMaterials): Promise<Committed> {
    const statement = 'UPDATE courses SET materials = $2 WHERE id = $1';
    return this.change(new events.MaterialsEdited(course), statement, [course, text], course);
  }
}

@CommandHandler(commands.AddMember)
class AddMemberHandler extends Handler {
  execute({ membership }: commands.AddMember): Promise<Committed> {
    const { course, user, role } = membership;
    const statement = 'INSERT INTO members VALUES ($1, $2, $3) ON CONFLICT DO NOTHING';
    return this.change(new events.MemberJoined(membership), statement, [course, user, role], course);
  }
}

@CommandHandler(commands.RemoveMember)
class RemoveMemberHandler extends Handler {
  execute({ membership }: commands.RemoveMember): Promise<Committed> {
    const { course, user, role } = membership;
    const statement = 'DELETE FROM members WHERE course = $1 AND member = $2 AND role = $3';
    return this.change(new events.MemberLeft(membership), statement, [course, user, role], course);
  }
}

@CommandHandler(commands.PostAnnouncement)
class PostAnnouncementHandler extends Handler {
  execute({ announcement: { id, course, text } }: commands.PostAnnouncement): Promise<Committed> {
    const statement = 'INSERT INTO announcements VALUES ($1, $2, $3)';
    return this.change(new events.AnnouncementPosted(id, course), statement, [id, course, text], course);
  }
}

@CommandHandler(commands.WithdrawAnnouncement)
class WithdrawAnnouncementHandler extends Handler {
  execute({ announcement }: commands.WithdrawAnnouncement): Promise<Committed> {
    const statement = 'DELETE FROM announcements WHERE id = $1';
    return this.change(new events.AnnouncementWithdrawn(announcement), statement, [announcement]);
  }
}

export const handlers = [
  OpenCourseHandler,
  ChangeStatusHandler,
  EditMaterialsHandler,
  AddMemberHandler,
  RemoveMemberHandler,
  PostAnnouncementHandler,
  WithdrawAnnouncementHandler,
];
