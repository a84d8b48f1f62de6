import { type Revision, type SpiceDb, SpiceDbRefusal, type Tuple, type TupleFilter } from '#libs/infra/spicedb';

/** An emptied SpiceDB has no schema and refuses to be read. This turns that refusal into undefined. */
export function unlessNoSchema<T>(reading: Promise<T>): Promise<T | undefined> {
  return reading.catch((error: unknown) => {
    if (error instanceof SpiceDbRefusal && error.isMissingSchema) return undefined;
    throw error;
  });
}

/** Pages of matching relationships. The next is on its way while the caller works on this one. */
export async function* tuplesIn(spicedb: SpiceDb, filter: TupleFilter, revision?: Revision): AsyncGenerator<Tuple[]> {
  const pages = spicedb.read(filter, revision);
  for (let page = await unlessNoSchema(pages.next()); page && !page.done;) {
    const next = pages.next();
    // It is not awaited if the caller stops early.
    next.catch(() => undefined);
    yield page.value.tuples;
    page = await next;
  }
}
