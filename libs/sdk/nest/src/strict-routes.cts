import type { ModulesContainer } from '@nestjs/core';
import { guardsOf, isPermissionGuard } from './guard-metadata.cjs';

const OPTED_OUT = 'hallpass:no-permission-required';

/** What `@Get()` and its kin record on a handler, and what `@MessagePattern()` and `@EventPattern()` do. */
const ROUTE_MARKS = ['path', 'microservices:pattern'];

/** Tells `strictRoutes` that a route, or each route of a controller, needs no `@RequirePermission`. It removes no guard. */
export function NoPermissionRequired(): ClassDecorator & MethodDecorator {
  return (target: object, _?: string | symbol, descriptor?: PropertyDescriptor): void =>
    Reflect.defineMetadata(OPTED_OUT, true, (descriptor?.value ?? target) as object);
}

/** By name, with the inherited ones. No getter is run. */
function methodsOf(prototype: object | null): Map<string, unknown> {
  if (!prototype) return new Map();
  const own = Object.entries(Object.getOwnPropertyDescriptors(prototype)).map(
    ([name, { value }]): [string, unknown] => [name, value],
  );
  return new Map([...methodsOf(Object.getPrototypeOf(prototype) as object | null), ...own]);
}

function unguardedRoutesOf(controller: { name: string; prototype: unknown }): string[] {
  const isUnguarded = (handler: object): boolean =>
    ROUTE_MARKS.some((mark) => Reflect.hasMetadata(mark, handler)) &&
    ![controller, handler].some((it) => Reflect.hasMetadata(OPTED_OUT, it)) &&
    !guardsOf(controller, handler).some(isPermissionGuard);
  return [...methodsOf(controller.prototype as object)]
    .filter(([name, handler]) => name !== 'constructor' && typeof handler === 'function' && isUnguarded(handler))
    .map(([name]) => `${controller.name}.${name}`);
}

export function refuseUnguardedRoutes(modules: ModulesContainer): void {
  const controllers = [...modules.values()].flatMap((module) => [...module.controllers.values()]);
  const routes = new Set(controllers.flatMap(({ metatype }) => (metatype ? unguardedRoutesOf(metatype) : [])));
  if (routes.size === 0) return;
  throw new Error(
    `strictRoutes: give each of these routes @RequirePermission(), or @NoPermissionRequired() if it needs none: ${[...routes].join(', ')}`,
  );
}
