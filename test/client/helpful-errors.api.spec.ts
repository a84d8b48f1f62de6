import { Body, Catch, Controller, Get, type INestApplication, Param, Post, Res, UseGuards } from '@nestjs/common';
import { APP_FILTER } from '@nestjs/core';
import { HallpassClient, HallpassError } from 'hallpass/client';
import { HallpassExceptionFilter, HallpassModule, NoPermissionRequired, RequirePermission } from 'hallpass/nest';
import { lastValueFrom } from 'rxjs';
import type { TestTenant } from '../support/tenant.js';
import { createApp, header } from './nest-app.js';
import { optionsFor, tenantWithCourses } from './support.js';

let t: TestTenant;
let app: INestApplication | undefined;
let logged: string[];

beforeAll(async () => void (t = await tenantWithCourses()));
afterAll(() => t.delete());
afterEach(async () => {
  await app?.close();
  app = undefined;
});

async function start(controllers: any[], options: object = {}, providers: any[] = []) {
  const subjectOf = (context: any) => context.switchToHttp().getRequest().subject;
  const imports = [HallpassModule.forRoot({ ...optionsFor(t), subjectOf, ...options })];
  app = await createApp({ imports, controllers, providers }, (logged = []));
  await app.listen(0, '127.0.0.1');
}

async function send(path: string, body?: object) {
  const response = await fetch((await app!.getUrl()) + path, {
    headers: { user: 'ada', 'content-type': 'application/json' },
    ...(body && { method: 'POST', body: JSON.stringify(body) }),
  });
  return { status: response.status, body: await response.json() };
}

describe('the exception filter', () => {
  @Controller()
  class Commands {
    constructor(private readonly hallpass: HallpassClient) {}

    @Post('execute')
    execute(@Body() batch: any) {
      return this.hallpass.execute(batch);
    }

    @Get('throw/:code')
    throw(@Param('code') code: any) {
      throw code === 'other' ? new Error('secret') : new HallpassError(code, 'secret\nforged line');
    }

    @Get('half')
    async half(@Res() reply: any) {
      await new Promise((resolve) => reply.raw.write('[1,', resolve));
      throw new HallpassError('UNAVAILABLE', 'secret');
    }
  }

  const coach = { type: 'AssignCourseRole', course: 'a', role: 'coach', to: 'user:ben' };

  test.each<[number, string, object, RegExp]>([
    [400, 'Bad Request', { commands: [{ ...coach, role: 'tutor' }] }, /INVALID_ARGUMENT.*tutor/],
    [403, 'Forbidden', { actor: 'user:ada', commands: [coach] }, /PERMISSION_DENIED.*course:a/],
    [404, 'Not Found', { commands: [{ ...coach, to: 'user:hidden' }] }, /NOT_FOUND.*hidden/],
    [409, 'Conflict', { commands: [{ type: 'CreateCourse', course: 'a' }] }, /ALREADY_EXISTS/],
    [409, 'Conflict', { commands: [{ type: 'DeactivateUser', user: 'admin' }] }, /FAILED_PRECONDITION/],
  ])('answers %d %s, and only the log says why: case %#', async (status, message, batch, cause) => {
    await start([Commands]);
    expect(await send('/execute', batch)).toEqual({ status, body: { statusCode: status, message } });
    expect(logged).toEqual([expect.stringMatching(cause)]);
  });

  test("answers 503 for what is not the caller's fault, and leaves other errors to Nest", async () => {
    await start([Commands]);
    for (const code of ['UNAVAILABLE', 'DEADLINE_EXCEEDED', 'RESOURCE_EXHAUSTED', 'UNAUTHENTICATED', 'INTERNAL']) {
      expect((await send(`/throw/${code}`)).body).toEqual({ statusCode: 503, message: 'Service Unavailable' });
      expect(logged.at(-1)).toBe(`error: Answered 503 for ${code}: secret forged line`);
    }
    expect((await send('/throw/other')).status).toBe(500);
  });

  test('cuts an answer that has begun', async () => {
    await start([Commands]);
    await expect(send('/half')).rejects.toThrow(/terminated|fetch failed/);
  });

  test("gives way to the application's own filter, unless it is registered after that", async () => {
    @Catch()
    class Own {
      catch = (_: unknown, host: any) => host.switchToHttp().getResponse().status(418).send({});
    }
    const filters = [Own, HallpassExceptionFilter].map((useClass) => ({ provide: APP_FILTER, useClass }));
    await start([Commands], {}, filters.slice(0, 1));
    expect((await send('/throw/NOT_FOUND')).status).toBe(418);
    await app!.close();
    await start([Commands], {}, filters);
    expect([(await send('/throw/NOT_FOUND')).status, (await send('/throw/other')).status]).toEqual([404, 418]);
  });

  test('hides the message outside HTTP too', async () => {
    const caught = (type: string): Promise<any> =>
      new HallpassExceptionFilter().catch(new HallpassError('NOT_FOUND', 'secret'), { getType: () => type } as any);
    const body = { statusCode: 404, message: 'Not Found' };
    await expect(lastValueFrom(await caught('rpc'))).rejects.toEqual({ status: 'error', ...body });
    await expect(caught('graphql')).rejects.toMatchObject({ status: 404, message: 'Not Found', response: body });
  });
});

describe('a guard that finds no subject', () => {
  class SignIn {
    canActivate(context: any) {
      context.switchToHttp().getRequest().subject = `user:${header(context, 'user')}`;
      return true;
    }
  }

  @Controller()
  class Courses {
    @Get('right/:id')
    @RequirePermission('view', 'course')
    @UseGuards(SignIn)
    right() {
      return {};
    }

    @Get('wrong/:id')
    @UseGuards(SignIn)
    @RequirePermission('view', 'course')
    wrong() {}

    @Get(['anonymous/:id', 'nobody/:id'])
    @RequirePermission('view', 'course')
    anonymous() {}
  }

  test('logs once why, and once more for a route whose guards are in the wrong order', async () => {
    await start([Courses]);
    expect([(await send('/right/a')).status, (await send('/right/none')).status, logged]).toEqual([200, 403, []]);
    for (const path of ['anonymous', 'wrong', 'nobody', 'wrong']) expect((await send(`/${path}/a`)).status).toBe(403);
    expect(logged).toEqual([
      expect.stringMatching(/^warn: .* Courses.anonymous,.*order of guards/),
      expect.stringMatching(/^warn: .* Courses.wrong,.*this route runs @RequirePermission, then SignIn\./),
    ]);
  });

  test('takes user:undefined for the same mistake', async () => {
    await start([Courses], { subjectOf: () => `user:${undefined}` });
    expect((await send('/anonymous/a')).status).toBe(403);
    expect(logged).toEqual([expect.stringContaining('order of guards')]);
  });
});

describe('strictRoutes', () => {
  @Controller('each')
  class Each {
    @Get('guarded/:id')
    @RequirePermission('view', 'course')
    guarded() {}

    @NoPermissionRequired()
    @Get('open')
    open() {
      return {};
    }

    helper() {}

    get trap() {
      throw new Error('a getter was run');
    }
  }

  @Controller('guarded')
  @RequirePermission('view', 'course')
  class Guarded {
    @Get(':id')
    @NoPermissionRequired()
    show() {}
  }

  @Controller('open')
  @NoPermissionRequired()
  class Open {
    @Get()
    show() {}
  }

  class Base {
    @Get('inherited')
    inherited() {}
  }

  @Controller('forgetful')
  class Forgetful extends Base {
    @Post()
    @UseGuards({ canActivate: () => true })
    create() {}
  }

  test('lets an application start whose routes are all guarded or opted out, and removes no guard', async () => {
    await start([Each, Guarded, Open], { strictRoutes: true });
    expect([(await send('/each/open')).status, (await send('/guarded/a')).status]).toEqual([200, 403]);
  });

  test('names every other route, and is off by default', async () => {
    await expect(start([Each, Forgetful], { strictRoutes: true })).rejects.toThrow(
      /@NoPermissionRequired.*: Forgetful.inherited, Forgetful.create$/,
    );
    await start([Forgetful]);
  });
});
