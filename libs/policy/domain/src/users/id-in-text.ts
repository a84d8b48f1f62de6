// Finds an id in text that has no known structure, such as an idempotency key.

function standsApart(text: string, id: string, joining: RegExp): boolean {
  for (const spelling of new Set([id, encodeURIComponent(id)])) {
    for (let at = text.indexOf(spelling); at >= 0; at = text.indexOf(spelling, at + 1))
      if (![text[at - 1], text[at + spelling.length]].some((it) => joining.test(it ?? ''))) return true;
  }
  return false;
}

/** For text that is known to be about the user: `enrol-ada-1` has `ada`, and `canada` does not. */
export const hasIdAsPart = (text: string, id: string): boolean => standsApart(text, id, /[\p{L}\p{N}]/u);

/** For text that may be about another user: `user:ada` has `ada`, and `ada-again` and `ada.b@example.org` do not. */
export const hasIdAsWord = (text: string, id: string): boolean => standsApart(text, id, /[\p{L}\p{N}_.@+-]/u);
