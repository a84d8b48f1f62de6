import { Controller, Delete, Get, Headers, HttpCode, Param, Put } from '@nestjs/common';
import { HallpassClient } from 'hallpass/client';
import { HallpassPublisher, RequirePermission } from 'hallpass/nest';

@Controller('courses')
export class CoursesController {
  constructor(
    private readonly hallpass: HallpassClient,
    private readonly publisher: HallpassPublisher,
  ) {}

  @Get()
  async list(@Headers('x-user') user?: string): Promise<string[]> {
    const subject = user ? (`user:${user}` as const) : 'guest:anonymous';
    const courses = [];
    for await (const course of this.hallpass.lookupResources({ subject, permission: 'view', type: 'course' })) {
      courses.push(course);
    }
    return courses;
  }

  @Get(':id')
  @RequirePermission('view', 'course')
  show(@Param('id') id: string): { id: string } {
    return { id };
  }

  /** By command: the change holds once the request is answered, and the log names the actor. */
  @Put(':id/participants/:user')
  @HttpCode(204)
  @RequirePermission('manage_members', 'course')
  async enroll(@Param('id') course: string, @Param('user') user: string, @Headers('x-user') by: string): Promise<void> {
    await this.hallpass.execute({
      actor: `user:${by}`,
      commands: [{ type: 'AssignCourseRole', course, role: 'participant', to: `user:${user}` }],
    });
  }

  /** By event: Hallpass follows a moment later. This route needs Kafka. */
  @Delete(':id/participants/:user')
  @HttpCode(202)
  @RequirePermission('manage_members', 'course')
  async unenroll(@Param('id') course: string, @Param('user') user: string): Promise<void> {
    await this.publisher.publish({
      type: 'CourseRoleUnassigned',
      data: { course, role: 'participant', to: `user:${user}` },
    });
  }
}
