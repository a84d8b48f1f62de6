import { nodeOf } from '../graph.js';
import type { Definition, SchemaModel } from '../model.js';
import { policyNeeds } from '../needs.js';
import type { Edit, MappedText } from './mapped-text.js';

/** Inserts a relation or permission as the first of a definition. */
export function declareIn({ offsets }: Definition, declaration: string, comment?: string): Edit {
  const doc = comment ? `\t/** ${comment} */\n` : '';
  return { start: offsets.body, insert: [`\n${doc}\t${declaration}\n`] };
}

/** Inserts an author's relation or permission as the last of a definition. */
export function appendTo({ offsets }: Definition, declaration: MappedText): Edit {
  return { start: offsets.end - 1, insert: ['\n\t', declaration, '\n'] };
}

/** The types whose `tenant` relation the generic commands fill: an author's own, and `user` if it has any member. */
export function typesWithOwnTenant({ definitions }: SchemaModel): Definition[] {
  const { types, written } = policyNeeds();
  return [...definitions.values()].filter(({ name, relations, permissions }) =>
    name === 'user' ? relations.size + permissions.size > 0 && !written.has(nodeOf(name, 'tenant')) : !types.has(name),
  );
}

export function declareTenants(schema: MappedText): MappedText {
  const lacking = typesWithOwnTenant(schema.model).filter(({ relations }) => !relations.has('tenant'));
  return schema.edited(
    lacking.map((it) => declareIn(it, 'relation tenant: tenant', `the tenant of the ${it.name.replaceAll('_', ' ')}`)),
  );
}

/** Whether a definition has `tenant` just as Hallpass would declare it. */
export function hasPlainTenant({ relations }: Definition): boolean {
  const [subject, ...more] = relations.get('tenant')?.subjects ?? [];
  return subject?.path === 'tenant' && !subject.wildcard && !subject.relationName && more.length === 0;
}
