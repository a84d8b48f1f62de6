import type { Context, Rule } from '#libs/policy/domain';
import { splitRef } from '#libs/shared/kernel';

interface Asked {
  readonly permission: string;
  readonly on: string;
}

/** A permission whose name and object depend on the command. Where the schema lacks it, no actor holds it. */
export function asking<C>(text: string, pick: (command: C, context: Context) => Asked | Promise<Asked>): Rule<C> {
  return {
    text,
    needs: [],
    async lacking(command, judge) {
      const { permission, on } = await pick(command, judge);
      const declared = judge.types.get(splitRef(on).type)?.permissions.has(permission);
      if (declared && (await judge.holds(permission, on))) return undefined;
      return `${permission} on ${on}${declared ? '' : ' (the schema has no such permission, so no actor may)'}`;
    },
  };
}

export function onResource(permission: string): Rule<{ resource: string }> {
  return asking(`\`${permission}\` on the resource`, ({ resource }) => ({ permission, on: resource }));
}

/** What it takes to fill or empty the relation that a field names. */
export function mayAssign<F extends string>(field: F): Rule<Record<F | 'resource', string>> {
  const text = `\`may_assign_<${field}>\` on the resource if its type has that, else \`manage_access\``;
  return asking(text, (command, { types }) => {
    const specific = `may_assign_${command[field]}`;
    const declared = types.get(splitRef(command.resource).type)?.permissions.has(specific);
    return { permission: declared ? specific : 'manage_access', on: command.resource };
  });
}
