import { HallpassError } from '../../client/src/index.cjs';
import type { InboxEvent } from './inbox-event.cjs';

type EventClass<Event> = abstract new (...fields: never[]) => Event;
type Translation<Event> = (event: Event) => InboxEvent | readonly InboxEvent[];

const invalid = (message: string): HallpassError => new HallpassError('INVALID_ARGUMENT', message);

/**
 * What each of a service's event classes means to Hallpass:
 *
 *     new EventMapping()
 *       .on(MemberLeft, ({ team, user }) => ({ type: 'TeamMemberRemoved', data: { team, user } }))
 *       .ignore(TeamRenamed);
 */
export class EventMapping {
  readonly #translations = new Map<unknown, Translation<never>>();

  /** `translate` gives one event or a list. It holds for this very class, and not for those that extend it. */
  on<Event extends object>(type: EventClass<Event>, translate: Translation<Event>): this {
    if (typeof type !== 'function') throw invalid(`${String(type)} is not a class; look for a cycle of imports`);
    if (this.#translations.has(type.prototype)) throw invalid(`${type.name} is in the event mapping twice`);
    this.#translations.set(type.prototype, translate);
    return this;
  }

  /** Names events that have nothing to do with access. */
  ignore(...types: EventClass<object>[]): this {
    for (const type of types) this.on(type, () => []);
    return this;
  }

  /** Throws for a class that is not in the mapping, since a forgotten event could be a revocation. */
  translate(...events: object[]): InboxEvent[] {
    return events.flatMap((event) => {
      const name = event?.constructor?.name ?? 'an object without a class';
      const translate = event && this.#translations.get(Object.getPrototypeOf(event));
      if (!translate) throw invalid(`${name} is not in the event mapping; add it with on() or ignore()`);
      const translated = [translate(event as never)].flat();
      if (translated.every((it) => typeof it?.type === 'string')) return translated;
      throw invalid(`the mapping of ${name} must return { type, data } or a list of them, and not a promise`);
    });
  }
}
