import { alreadyExists, entry, isImportSource, notFound, quote, ref, refused } from '#libs/shared/kernel';
import { CommandType, type DomainCommand } from './command.js';
import { type DomainEvent, type FactData, isSameData, type Transition } from './event.js';
import type { AnyFact, Change, Fact } from './fact.js';
import { GrantKind } from './grants/grant-kind.js';
import { GrantWriter } from './grants/grant-writer.js';
import type { Instant, Terms } from './grants/terms.js';
import type { Policy } from './policy.js';
import type { Recorder } from './recorder.js';
import { laterStartOf, schedule } from './schedule/scheduled-change.js';
import type { Context, FactSource, FoundFact, State, StoredFact } from './state.js';

/** Without `types`, every command on an own type is refused. Without `now`, it is this machine's time. */
export type DraftOptions = Pick<Context, 'tenant'> & Partial<Omit<Context, 'state'>>;

/** A batch being decided: the events so far, laid over the stored facts. It writes nothing. */
export class Draft implements State, Recorder {
  readonly events: DomainEvent[] = [];
  context: Context;
  /** What the batch changed; null marks a fact that it ended. */
  private readonly changed = new Map<string, StoredFact | null>();
  private readonly changedByRef = new Map<string, Map<string, StoredFact>>();

  constructor(
    private readonly policy: Policy,
    private readonly stored: FactSource,
    { tenant, actor, source, types = new Map(), now = new Date().toISOString() }: DraftOptions,
  ) {
    this.context = { tenant, actor, source, now, types, state: this };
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

  async withKey(key: string): Promise<FactData | undefined> {
    return (await this.load(key))?.data;
  }

  async sourceOf(key: string): Promise<string | undefined> {
    return this.changed.has(key) ? this.context.source : this.stored.sourceOf?.(key);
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

  async findAll(reference: string): Promise<FoundFact[]> {
    return (await this.referringTo(reference)).map(({ name, data }) => ({ fact: this.policy.factNamed(name), data }));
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
    const changes = await command.decide(this.context);
    const later = laterStartOf(command, this.context);
    for (const change of later ? [schedule(command, later)] : changes)
      await this.apply(change, change.event === type.event ? (command as Terms) : {});
  }

  /** Decides what follows as of another instant. */
  moveTo(now: Instant): void {
    this.context = { ...this.context, now };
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
          await Promise.all(changes.map((change) => this.readAheadToApply(change, command as Terms)));
        })(),
      ]),
    ]);
  }

  async readAheadToApply(change: Change, terms: Terms = {}): Promise<void> {
    const { fact, key, data } = change;
    const kind = GrantKind.find(fact.name);
    const readAheadOfEnd = async (): Promise<unknown> => {
      const standing = await this.load(key);
      return standing && this.readAheadToEnd(standing);
    };
    await Promise.all([
      this.readAheadFor({ fact, key, data }),
      this.isTakeover(change),
      kind && GrantWriter.for(this, kind, change, terms),
      kind && change.action !== 'add' && readAheadOfEnd(),
    ]);
  }

  private async readAheadFor({ fact, key, data }: Pick<Change, 'fact' | 'key' | 'data'>): Promise<void> {
    const derivedFacts = data ? this.derivedFactsOf(fact, data) : undefined;
    const loadDerivedFacts = async (): Promise<unknown> =>
      Promise.all(((await derivedFacts) ?? []).map((it) => this.load(it.key)));
    await Promise.all([this.load(key), loadDerivedFacts()]);
  }

  async isTakeover({ action, fact, key, data }: Change): Promise<boolean> {
    if (!data || this.changed.has(key) || isImportSource(this.context.source)) return false;
    if (action === 'add' && fact.spec.addedRoutinely) return false;
    const stored = await this.stored.get(key);
    return stored !== undefined && isSameData(stored.data, data) && isImportSource(await this.sourceOf(key));
  }

  private async apply(change: Change, terms: Terms = {}): Promise<void> {
    const { action, fact, key, event, data } = change;
    const kind = GrantKind.find(fact.name);
    if (kind) return (await GrantWriter.for(this, kind, change, terms)).apply(change, terms);
    const previous = (await this.load(key))?.data;
    if (data === undefined) {
      if (previous) await this.end({ key, name: fact.name, data: previous });
      return;
    }
    if (previous && action === 'create') throw alreadyExists(`${quote(key)} already exists; choose another id`);
    if (previous && (action === 'add' || isSameData(previous, data)) && !(await this.isTakeover(change))) return;
    await this.begin(previous ? { type: event, data, previous } : { type: event, data });
  }

  async begin(event: Transition): Promise<void> {
    await this.record(event);
    for (const next of this.policy.following(event.type)) await this.apply(next);
    const { fact, key } = this.policy.effectOf(event);
    if (event.previous || !fact.spec.is) return;
    for (const next of this.policy.followingCreation(key, this.context.types)) await this.apply(next);
  }

  async end({ key, name, data }: StoredFact): Promise<void> {
    const fact = this.policy.factNamed(name);
    if (fact.spec.is && !fact.spec.endsTenant) {
      const referring = await this.referringTo(key);
      const dependents = referring.filter((it) => !this.policy.factNamed(it.name).isOnlyAbout(it.data, key));
      const pin = dependents.find((it) => this.policy.factNamed(it.name).isPinning(it.data, key));
      if (pin) throw refused(`${quote(key)} is in use by ${describe(pin)}; move or remove that first`);
      await Promise.all(dependents.map((it) => this.readAheadToEnd(it)));
      for (const dependent of dependents) {
        if (this.changed.get(dependent.key) !== null) await this.end(dependent);
      }
    }
    await this.record({ type: fact.remove(data).event, data });
  }

  private async readAheadToEnd({ key, name, data }: StoredFact): Promise<void> {
    const fact = this.policy.factNamed(name);
    await Promise.all([this.readAheadFor({ fact, key, data }), fact.spec.is && this.stored.find(key)]);
  }

  async record(event: Transition): Promise<void> {
    const { fact, key, before, after } = this.policy.effectOf(event);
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

  attach(transition: Transition): void {
    const { fact, key, after } = this.policy.effectOf(transition);
    const last = this.events.pop();
    if (!last) throw new Error(`${transition.type} has no event to travel in`);
    this.store(fact, key, after);
    this.events.push({ ...last, derived: [...(last.derived ?? []), transition] });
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

function describe({ key, data }: StoredFact): string {
  // The key of a claim or a suspension does not show its grant.
  const shown = typeof data.kind === 'string' ? (GrantKind.find(data.kind)?.identityOf(data) ?? key) : key;
  return quote(shown.replaceAll('\t', ' '));
}
