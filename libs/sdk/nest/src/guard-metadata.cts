/** Where `@UseGuards()` records the guards of a controller or a handler. */
const GUARDS = '__guards__';

const permissionGuards = new WeakSet<object>();

/** Each is a class or an instance. */
const guardsOn = (target: object): object[] => (Reflect.getMetadata(GUARDS, target) ?? []) as object[];

/** The guards of a route, in the order in which they run. Global guards run before them. */
export const guardsOf = (controller: object, handler: object): object[] => [
  ...guardsOn(controller),
  ...guardsOn(handler),
];

export const isPermissionGuard = (guard: object): boolean => permissionGuards.has(guard);

/** Like `@UseGuards(guard)`, for a guard that asks Hallpass. */
export function usePermissionGuard(guard: object): ClassDecorator & MethodDecorator {
  permissionGuards.add(guard);
  return (target: object, _?: string | symbol, descriptor?: PropertyDescriptor): void => {
    const guarded = (descriptor?.value ?? target) as object;
    Reflect.defineMetadata(GUARDS, [...guardsOn(guarded), guard], guarded);
  };
}
