import type { Transition } from './event.js';
import type { Change } from './fact.js';
import type { Context, StoredFact } from './state.js';

/** The part of a draft that takes events. */
export interface Recorder {
  readonly context: Context;
  /** Records one event, with the derived facts that it changes. */
  record(event: Transition): Promise<void>;
  /** Records an event that begins or changes a fact, and then what the areas add to it. */
  begin(event: Transition): Promise<void>;
  /** Ends a fact, after everything that refers to it, each with an event of its own. */
  end(fact: StoredFact): Promise<void>;
  /** Adds a transition to the `derived` list of the last event. */
  attach(transition: Transition): void;
  /** Whether the change repeats a fact that an import wrote. The batch makes it its own, so that no import undoes it. */
  isTakeover(change: Change): Promise<boolean>;
}
