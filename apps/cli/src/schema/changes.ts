import type { DefinitionChange } from '#libs/infra/contract';

/** Changed declarations under their types, marked as a text diff marks them. */
export function describeDefinitions(changes: readonly DefinitionChange[]): string[] {
  return changes.flatMap(({ type, name, before, after }, index) => {
    if (name === '') return [after ? `+ ${after}` : `- ${before}`];
    const heading = changes[index - 1]?.type === type ? [] : [`  definition ${type}`];
    return [...heading, ...(before ? [`-   ${before}`] : []), ...(after ? [`+   ${after}`] : [])];
  });
}
