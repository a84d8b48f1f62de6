import type { ExecutionContext } from '@nestjs/common';
import {
  type HallpassClient,
  HallpassError,
  type Permission,
  type Question,
  type ResourceType,
  type Subject,
} from '../../client/src/index.cjs';
import { usePermissionGuard } from './guard-metadata.cjs';
import { MissingSubjectLog } from './missing-subject.cjs';

/** Reads something from the request. Where it finds nothing, the request is denied. */
type FromRequest<T> = (context: ExecutionContext) => T | undefined | Promise<T | undefined>;

export interface GuardOptions {
  /** Who makes a request, as your authentication found. Needed by `@RequirePermission`. */
  subjectOf?: FromRequest<Subject>;
  /** The tenant of a request, for a service that has several. */
  tenantOf?: FromRequest<string>;
}

/** What the guards get from the module. Without it, the application does not start. */
export class HallpassGuardContext {
  readonly missingSubjects = new MissingSubjectLog();

  constructor(
    readonly client: HallpassClient,
    readonly options: GuardOptions,
  ) {}
}

/** In the shape of the `http-errors` package, which Nest answers with its status, and logs with its cause. */
function failure(cause: unknown): Error {
  const refused = cause instanceof HallpassError && ['INVALID_ARGUMENT', 'PERMISSION_DENIED'].includes(cause.code);
  const [status, message] = refused ? [403, 'Forbidden'] : [503, 'Service Unavailable'];
  return Object.assign(new Error(message, { cause }), { status, statusCode: status, expose: true });
}

function routeParameter(name: string): FromRequest<string> {
  return (context) => {
    // Elsewhere the "request" is the caller's payload, whose `params` the handler would never look at.
    if (context.getType() !== 'http') throw new Error('outside HTTP, give @RequirePermission a function for the id');
    const { params } = context.switchToHttp().getRequest<{ params: Record<string, string> }>();
    if (!Object.hasOwn(params, name)) throw new Error(`@RequirePermission: the route has no parameter :${name}`);
    return params[name];
  };
}

/**
 * Lets a request through only if Hallpass allows it. On a controller, it guards every route; several must all hold.
 *
 * @param id The route parameter that holds the resource's id, or a function that finds the id.
 */
export function RequirePermission<T extends ResourceType>(
  permission: Permission<T>,
  type: T,
  id: string | FromRequest<string> = 'id',
): ClassDecorator & MethodDecorator {
  const idOf = typeof id === 'string' ? routeParameter(id) : id;

  class PermissionGuard {
    private readonly client: HallpassClient;
    private readonly subjectOf: FromRequest<Subject>;
    private readonly tenantOf?: FromRequest<string>;
    private readonly missingSubjects: MissingSubjectLog;

    constructor({ client, missingSubjects, options: { subjectOf, tenantOf } }: HallpassGuardContext) {
      if (!subjectOf) throw new Error('@RequirePermission needs the subjectOf option of HallpassModule');
      [this.client, this.subjectOf, this.tenantOf] = [client, subjectOf, tenantOf];
      this.missingSubjects = missingSubjects;
    }

    async canActivate(context: ExecutionContext): Promise<boolean> {
      const subject = await this.subjectOf(context);
      // `user:${request.user?.id}` hides the same mistake, but could also be somebody's id.
      if (!subject || subject === 'user:undefined') await this.missingSubjects.report(context, PermissionGuard);
      const tenant = await this.tenantOf?.(context);
      if (!subject || (this.tenantOf && !tenant)) return false;
      const resourceId = await idOf(context);
      if (typeof resourceId !== 'string' || resourceId === '') return false;
      const question = { subject, permission, resource: `${type}:${resourceId}` } as Question;
      return this.client.can({ ...question, tenant }).catch((error: unknown) => {
        throw failure(error);
      });
    }
  }

  // What `@Injectable()` would record.
  Reflect.defineMetadata('design:paramtypes', [HallpassGuardContext], PermissionGuard);
  return usePermissionGuard(PermissionGuard);
}
