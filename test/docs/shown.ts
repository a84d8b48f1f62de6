/** Matches the output that a page shows, in which `…` stands for anything. */
export const patternOf = (shown: string) =>
  new RegExp(`^${shown.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&').replaceAll('…', '[^]+')}$`);
