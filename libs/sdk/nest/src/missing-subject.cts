import type { ExecutionContext } from '@nestjs/common';
import { guardsOf, isPermissionGuard } from './guard-metadata.cjs';
import { hostLogger } from './host-nest.cjs';

const ORDER_OF_GUARDS =
  'If the caller is signed in, check the order of guards: authentication must run before @RequirePermission. Nest runs ' +
  "middleware, then global guards, then the controller's, then the route's, and decorators from the bottom up, so " +
  'write @UseGuards() below @RequirePermission().';

function nameOf(guard: object): string {
  if (isPermissionGuard(guard)) return '@RequirePermission';
  return typeof guard === 'function' ? guard.name : guard.constructor.name;
}

/**
 * Says once why requests without a subject are denied. A route whose other guards run too late gets a line of its own,
 * so that an anonymous request elsewhere cannot use up the one that matters.
 */
export class MissingSubjectLog {
  readonly #reported = new Set<string>();

  async report(context: ExecutionContext, guard: object): Promise<void> {
    const route = `${context.getClass().name}.${context.getHandler().name}`;
    const guards = guardsOf(context.getClass(), context.getHandler());
    const othersRunLater = !guards.slice(guards.indexOf(guard)).every(isPermissionGuard);
    const key = othersRunLater ? route : '';
    if (this.#reported.has(key)) return;
    this.#reported.add(key);
    (await hostLogger()).warn(
      `subjectOf found no subject for a request to ${route}, so it is denied. ${ORDER_OF_GUARDS} ` +
        `After any global guards, this route runs ${guards.map(nameOf).join(', then ')}. This is logged once.`,
    );
  }
}
