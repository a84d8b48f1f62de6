import { quote } from '#libs/shared/kernel';
import type { FactData } from '../event.js';
import { type AnyFact, defineFact, type Fact, type FactSpec } from '../fact.js';
import type { DataOf, Fields } from '../fields.js';
import type { Context } from '../state.js';

/** A grant as it is listed: who holds which role on what. */
export interface GrantListing {
  readonly subject: string;
  readonly role: string;
  readonly resource: string;
}

/** What a command takes from a grant: all of it, one claim, or some of its time. */
export interface Loss<D> {
  readonly grant: D;
  /** Whether the grant holds without an end, before the command and after it. */
  readonly permanent: { readonly before: boolean; readonly after: boolean };
}

interface GrantSpec<D> {
  /** Needed only where the fact's first relationship does not say it. */
  readonly listedAs?: (data: D) => Partial<GrantListing>;
  /** Throws if the loss breaks a rule. It is asked whichever command causes the loss, but not when a thing is deleted. */
  readonly assertMayLose?: (loss: Loss<D>, context: Context) => void | Promise<void>;
}

const byName = new Map<string, GrantKind>();
const byEvent = new Map<string, GrantKind>();

/** A kind of fact that claims hold up. The fact stands, and so reaches SpiceDB, only while one of them counts. */
export class GrantKind {
  constructor(
    readonly fact: AnyFact,
    readonly spec: GrantSpec<FactData>,
  ) {}

  static all(): GrantKind[] {
    return [...byName.values()];
  }

  /** Undefined for a fact that is no grant. */
  static find(name: string): GrantKind | undefined {
    return byName.get(name);
  }

  static named(name: string): GrantKind {
    const kind = byName.get(name);
    if (!kind) throw new Error(`unknown kind of grant ${quote(name)}: was it stored by a later release?`);
    return kind;
  }

  /** The kind whose grants an event begins or ends. */
  static ofEvent(event: string): GrantKind | undefined {
    return byEvent.get(event);
  }

  get name(): string {
    return this.fact.name;
  }

  /** The grant's own fields, out of data that may have more. */
  grantIn(data: FactData): FactData {
    const present = Object.keys(this.fact.fields).filter((name) => data[name] !== undefined);
    return Object.fromEntries(present.map((name) => [name, data[name]]));
  }

  /** The same for the same grant. It can say more than the fact's key: two teacher roles are two grants under one key. */
  identityOf(grant: FactData): string {
    return [this.name, ...Object.keys(this.fact.fields).map((name) => grant[name] ?? '')].join('\t');
  }

  listingOf(grant: FactData, tenant: string): GrantListing {
    const [{ subject = '', relation = '', resource = '' } = {}] = this.fact.spec.relationships(grant, tenant);
    return { subject, role: relation, resource, ...this.spec.listedAs?.(grant) };
  }
}

/** Declares a fact that is a grant. The commands that begin and end it thereby take claims and dates. */
export function defineGrant<F extends Fields, const K extends keyof DataOf<F>>(
  fields: F,
  spec: FactSpec<DataOf<F>, K, never> & GrantSpec<DataOf<F>> & { readonly events: { readonly ended: string } },
): Fact<DataOf<F>, K, never> {
  const fact = defineFact(fields, spec);
  const kind = new GrantKind(fact as unknown as AnyFact, spec as GrantSpec<FactData>);
  byName.set(spec.name, kind);
  byEvent.set(spec.events.began, kind).set(spec.events.ended, kind);
  return fact;
}
