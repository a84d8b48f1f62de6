import { randomUUID } from 'node:crypto';
import {
  Body,
  Controller,
  Delete,
  type ExecutionContext,
  Get,
  NotFoundException,
  Param,
  Post,
  Put,
} from '@nestjs/common';
import { CommandBus } from '@nestjs/cqrs';
import { HallpassClient } from 'hallpass-client';
import { NoPermissionRequired, RequirePermission } from 'hallpass-client/nest';
import { Database } from '../database.js';
import { requestOf, subjectFor, text, User } from '../requests.js';
import type { Committed } from '../unit-of-work.js';
import * as commands from './commands.js';
import { type Role, ROLES, type Status, STATUSES } from './events.js';

type Created = Committed & { id: string };

/** The id of a `module_student` is `<module>/<user>`, with `%` and `/` escaped in each part. */
function studentOf(context: ExecutionContext): string {
  const { id, user } = requestOf(context).params;
  return [id, user].map((part) => part.replaceAll('%', '%25').replaceAll('/', '%2F')).join('/');
}

@Controller()
export class CoursesController {
  constructor(
    private readonly bus: CommandBus,
    private readonly database: Database,
    private readonly hallpass: HallpassClient,
  ) {}

  /** The service makes up the id. A caller who could choose it could become the owner of someone else's course. */
  @Post('units/:id/courses')
  @RequirePermission('create_course', 'unit')
  async open(@Param('id') unit: string, @Body('title', text()) title: string, @User() owner: string): Promise<Created> {
    const id = randomUUID();
    return { id, ...(await this.bus.execute(new commands.OpenCourse({ id, title, unit, owner }))) };
  }

  @Get('courses')
  @NoPermissionRequired()
  async list(@User() user?: string): Promise<object[]> {
    const { rows } = await this.database.query('SELECT id, title FROM courses ORDER BY title');
    return this.hallpass.filter(rows, {
      subject: subjectFor(user),
      permission: 'view',
      type: 'course',
      id: (it) => it.id,
    });
  }

  @Get('courses/:id')
  @RequirePermission('view', 'course')
  show(@Param('id') id: string): Promise<object> {
    return this.find('SELECT * FROM courses WHERE id = $1', id);
  }

  @Put('courses/:id/status')
  @RequirePermission('change_status', 'course')
  changeStatus(@Param('id') id: string, @Body('status', text(STATUSES)) status: Status): Promise<Committed> {
    return this.bus.execute(new commands.ChangeStatus(id, status));
  }

  @Put('courses/:id/materials')
  @RequirePermission('change', 'folder')
  editMaterials(@Param('id') id: string, @Body('text', text()) materials: string): Promise<Committed> {
    return this.bus.execute(new commands.EditMaterials(id, materials));
  }

  @Put('courses/:id/members/:user/:role')
  @RequirePermission('manage_members', 'course')
  add(
    @Param('id') course: string,
    @Param('user', text()) user: string,
    @Param('role', text(ROLES)) role: Role,
  ): Promise<Committed> {
    return this.bus.execute(new commands.AddMember({ course, user, role }));
  }

  @Delete('courses/:id/members/:user/:role')
  @RequirePermission('manage_members', 'course')
  remove(
    @Param('id') course: string,
    @Param('user', text()) user: string,
    @Param('role', text(ROLES)) role: Role,
  ): Promise<Committed> {
    return this.bus.execute(new commands.RemoveMember({ course, user, role }));
  }

  @Get('courses/:id/students/:user')
  @RequirePermission('view_student_data', 'module_student', studentOf)
  student(@Param('id') course: string, @Param('user') user: string): Promise<object> {
    return this.find(`SELECT * FROM members WHERE course = $1 AND member = $2 AND role = 'student'`, course, user);
  }

  @Post('courses/:id/announcements')
  @RequirePermission('create_announcement', 'course')
  async post(@Param('id') course: string, @Body('text', text()) words: string): Promise<Created> {
    const id = randomUUID();
    return { id, ...(await this.bus.execute(new commands.PostAnnouncement({ id, course, text: words }))) };
  }

  @Get('announcements/:id')
  @RequirePermission('read', 'announcement')
  read(@Param('id') id: string): Promise<object> {
    return this.find('SELECT * FROM announcements WHERE id = $1', id);
  }

  @Delete('announcements/:id')
  @RequirePermission('delete', 'announcement')
  withdraw(@Param('id') id: string): Promise<Committed> {
    return this.bus.execute(new commands.WithdrawAnnouncement(id));
  }

  private async find(query: string, ...values: string[]): Promise<object> {
    const { rows } = await this.database.query(query, values);
    if (rows.length === 0) throw new NotFoundException();
    return rows[0];
  }
}
