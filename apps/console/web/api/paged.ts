/** The items of all pages of a list, each page fetched when the one before is used up. */
export async function* paged<A extends { nextPageToken: string }, T>(
  fetchPage: (pageToken: string) => Promise<A>,
  itemsOf: (answer: A) => T[],
): AsyncGenerator<T> {
  let pageToken = '';
  do {
    const answer = await fetchPage(pageToken);
    yield* itemsOf(answer);
    pageToken = answer.nextPageToken;
  } while (pageToken);
}
