import { alreadyExists, entry, notFound, quote, ref, refused } from '#libs/shared/kernel';
import { CommandType, type DomainCommand } from './command.js';
import type { DomainEvent, FactData, Transition } from './event.js';
import type { AnyFact, Change, Fact } from './fact.js';
import type { Policy } from './policy.js';
import type { SchemaTypes } from './schema-types.js';
import type { Context, FactSource, State, StoredFact } from './state.js';

export interface DraftOptions {
  readonly tenant: string;
  readonly actor?: string;
  /** Without them, every command on an own type is refused. */
  readonly types?: SchemaTypes;
  /** Picks the stored facts that the batch makes its own by repeating them, so that no import undoes them. */
  readonly takesOver?: (key: string) => Promise<boolean>;
}

/** A batch being decided: the events so far, laid over the stored facts. It writes nothing. */
export class Draft implements State {
  readonly events: DomainEvent[] = [];
  readonly context: Context;
  /** What the batch changed; null marks a fact that it ended. */
  private readonly changed = new Map<string, StoredFact | null>();
  private readonly changedByRef = new Map<string, Map<string, StoredFact>>();
  private readonly takesOver: DraftOptions['takesOver'];

  constructor(
    private readonly policy: Policy,
    private readonly stored: FactSource,
    { tenant, actor, types = new Map(), takesOver }: DraftOptions,
  ) {
    this.context = { tenant, actor, types, state: this };
    this.takesOver = takesOver;
  }

  get pristine(): boolean {
    return this.stored.empty && this.events.length === 0;
  }

  async exists(reference: string): Promise<boolean> {
    return (await this.load(reference)) !== undefined;
  }

  async get<D extends FactData, K extends keyof D, E extends string>(
    fact: Fact<D, K, E>,
    key: Pick<D, K>,
  ): Promise<D | undefined> {
    return (await this.load(fact.keyOf(key)))?.data as D | undefined;
  }

  async require<D extends FactData, K extends keyof D, E extends string>(
    fact: Fact<D, K, E>,
    key: Pick<D, K>,
  ): Promise<D> {
    const data = await this.get(fact, key);
    if (!data) throw notFound(`${quote(fact.keyOf(key))} does not exist; create it first`);
    return data;
  }

  async find<D extends FactData, K extends keyof D, E extends string>(
    fact: Fact<D, K, E>,
    reference: string,
  ): Promise<D[]> {
    return (await this.referringTo(reference, fact.name)).map(({ data }) => data as D);
  }

  /** Decides one command and records its events. */
  async run(command: DomainCommand): Promise<void> {
    const type = CommandType.of(command);
    const { tenant, types } = this.context;
    command.validate?.(types);
    if (!type.level && !(await this.exists(ref('tenant', tenant)))) {
      throw notFound(`tenant ${quote(tenant)} does not exist; CreateTenant makes one`);
    }
    for (const { field, reference } of type.referencesOf(command)) {
      if (await this.exists(reference)) continue;
      const doubled = /^(\w+:)\1/.exec(reference)?.[1];
      const way = doubled ? `give the id without "${doubled}"` : 'create it first';
      throw notFound(`${field}: ${quote(reference)} does not exist; ${way}`);
    }
    for (const change of await command.decide(this.context)) await this.apply(change);
  }

  /**
   * Makes the reads that these commands will probably need, all at once, so that a source which batches and
   * remembers them answers a thousand commands in a few queries. Whatever fails here fails again in `run`.
   */
  async readAhead(commands: readonly DomainCommand[]): Promise<void> {
    await Promise.allSettled([
      this.exists(ref('tenant', this.context.tenant)),
      ...commands.flatMap((command) => [
        ...CommandType.of(command)
          .referencesOf(command)
          .map(({ reference }) => this.exists(reference)),
        (async () => {
          const changes = await command.decide(this.context);
          await Promise.all(changes.flatMap((change) => [this.readAheadFor(change), this.isTakeover(change)]));
        })(),
      ]),
    ]);
  }

  private async readAheadFor({ fact, key, data }: Pick<Change, 'fact' | 'key' | 'data'>): Promise<void> {
    const derivedFacts = data ? this.derivedFactsOf(fact, data) : undefined;
    const loadDerivedFacts = async (): Promise<unknown> =>
      Promise.all(((await derivedFacts) ?? []).map((it) => this.load(it.key)));
    await Promise.all([this.load(key), loadDerivedFacts()]);
  }

  private async isTakeover({ action, fact, key, data }: Change): Promise<boolean> {
    // Adding what never ends, as RegisterUser does at every sign-in, says nothing about whether it should stay.
    if (!this.takesOver || !data || this.changed.has(key) || (action === 'add' && !fact.spec.events.ended))
      return false;
    const stored = await this.stored.get(key);
    return stored !== undefined && isSame(stored.data, data) && this.takesOver(key);
  }

  private async apply(change: Change): Promise<void> {
    const { action, fact, key, event, data } = change;
    const previous = (await this.load(key))?.data;
    if (data === undefined) {
      if (previous) await this.end({ key, name: fact.name, data: previous });
      return;
    }
    if (previous && action === 'create') throw alreadyExists(`${quote(key)} already exists; choose another id`);
    if (previous && (action === 'add' || isSame(previous, data)) && !(await this.isTakeover(change))) return;
    await this.record(fact, key, previous ? { type: event, data, previous } : { type: event, data }, previous, data);
    for (const next of this.policy.following(event)) await this.apply(next);
    if (previous || !fact.spec.is) return;
    for (const next of this.policy.followingCreation(key, this.context.types)) await this.apply(next);
  }

  /** Ends a fact, after everything that refers to it, each with an event of its own. */
  private async end({ key, name, data }: StoredFact): Promise<void> {
    const fact = this.policy.factNamed(name);
    if (fact.spec.is && !fact.spec.endsTenant) {
      const dependents = await this.referringTo(key);
      const pin = dependents.find((it) => this.policy.factNamed(it.name).isPinning(it.data, key));
      if (pin) throw refused(`${quote(key)} is in use by ${describe(pin)}; move or remove that first`);
      await Promise.all(dependents.map((it) => this.readAheadToEnd(it)));
      for (const dependent of dependents) {
        if (this.changed.get(dependent.key) !== null) await this.end(dependent);
      }
    }
    await this.record(fact, key, { type: fact.remove(data).event, data }, data, undefined);
  }

  private async readAheadToEnd({ key, name, data }: StoredFact): Promise<void> {
    const fact = this.policy.factNamed(name);
    await Promise.all([this.readAheadFor({ fact, key, data }), fact.spec.is && this.stored.find(key)]);
  }

  private async record(
    fact: AnyFact,
    key: string,
    event: Transition,
    before?: FactData,
    after?: FactData,
  ): Promise<void> {
    this.store(fact, key, after);
    const derived: Transition[] = [];
    for (const [side, step] of [
      [before, -1],
      [after, 1],
    ] as const) {
      for (const derivedFact of side ? await this.derivedFactsOf(fact, side) : [])
        derived.push(await this.count(derivedFact, step));
    }
    this.events.push(derived.length > 0 ? { ...event, derived } : event);
  }

  private async derivedFactsOf(fact: AnyFact, data: FactData): Promise<StoredFact[]> {
    const found = await Promise.all(
      this.policy.derivedFactsOver(fact).map(async ({ derivedFact, support }) =>
        (await support.counts(data, this)).map((it) => ({
          key: derivedFact.keyOf(it),
          name: derivedFact.name,
          data: it,
        })),
      ),
    );
    return found.flat();
  }

  private async count({ key, name, data }: StoredFact, step: number): Promise<Transition> {
    const fact = this.policy.factNamed(name);
    const previous = (await this.load(key))?.data;
    const count = Number(previous?.count ?? 0) + step;
    const next = { ...data, count };
    this.store(fact, key, count > 0 ? next : undefined);
    if (count <= 0) return { type: fact.remove(data).event, data: previous ?? next };
    return { type: fact.spec.events.began, data: next, ...(previous && { previous }) };
  }

  private store(fact: AnyFact, key: string, data: FactData | undefined): void {
    const old = this.changed.get(key);
    for (const reference of old ? fact.refsOf(old.data) : []) this.changedByRef.get(reference)?.delete(key);
    const next = data ? { key, name: fact.name, data } : null;
    this.changed.set(key, next);
    if (!next) return;
    for (const reference of fact.refsOf(next.data)) entry(this.changedByRef, reference, () => new Map()).set(key, next);
  }

  private async load(key: string): Promise<StoredFact | undefined> {
    return this.changed.has(key) ? (this.changed.get(key) ?? undefined) : this.stored.get(key);
  }

  private async referringTo(reference: string, name?: string): Promise<StoredFact[]> {
    const stored = (await this.stored.find(reference, name)).filter(({ key }) => !this.changed.has(key));
    const drafted = [...(this.changedByRef.get(reference)?.values() ?? [])];
    return [...stored, ...drafted.filter((fact) => name === undefined || fact.name === name)];
  }
}

function isSame(a: FactData, b: FactData): boolean {
  const sorted = (data: FactData): string => JSON.stringify(data, Object.keys(data).sort());
  return sorted(a) === sorted(b);
}

function describe({ key }: StoredFact): string {
  return quote(key.replaceAll('\t', ' '));
}
