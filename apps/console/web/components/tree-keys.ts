const ITEM = '[role="treeitem"]';

// Each `li` holds an item, and after it the list of that item's children.
const itemIn = (entry?: Element | null): HTMLElement | null | undefined => entry?.querySelector<HTMLElement>(ITEM);
export const itemBefore = (inner: Element): HTMLElement | null | undefined =>
  itemIn(inner.closest('li')?.previousElementSibling);
export const parentItemOf = (inner: Element): HTMLElement | null | undefined =>
  itemIn(inner.closest('ul')?.closest('li'));

/** Makes an item the tree's one tab stop. */
export function takeTabStop(event: FocusEvent): void {
  const item = (event.target as Element).closest<HTMLElement>(ITEM);
  if (!item) return;
  for (const stop of item.closest('[role="tree"]')?.querySelectorAll<HTMLElement>('[tabindex="0"]') ?? [])
    stop.tabIndex = -1;
  item.tabIndex = 0;
}

/** The keys of the ARIA tree pattern. */
export function moveInTree(event: KeyboardEvent): void {
  const item = (event.target as Element).closest<HTMLElement>(ITEM);
  if (!item || event.altKey || event.metaKey || event.ctrlKey) return;
  const items = [...(event.currentTarget as Element).querySelectorAll<HTMLElement>(ITEM)];
  const index = items.indexOf(item);
  const press = (selector: string): void => item.querySelector<HTMLElement>(selector)?.click();
  const isOpen = item.ariaExpanded === 'true';
  const moves: Record<string, () => void> = {
    ArrowDown: () => items[index + 1]?.focus(),
    ArrowUp: () => items[index - 1]?.focus(),
    Home: () => items[0]?.focus(),
    End: () => items.at(-1)?.focus(),
    ArrowRight: () => (isOpen ? items[index + 1]?.focus() : press('.twist')),
    ArrowLeft: () => (isOpen ? press('.twist') : parentItemOf(item)?.focus()),
    Enter: () => press('a, .action'),
  };
  const move = moves[event.key];
  if (!move) return;
  event.preventDefault();
  move();
}
