import type { CommandJson, ExecuteResponse, ExplainResponse, Grant } from '#libs/infra/contract';
import type { PickedCommands } from '#libs/policy/bundled';
import type { GrantListing } from '#libs/policy/domain';
import { hasCode, invalid, notFound, quote, splitRef } from '#libs/shared/kernel';
import { warnIfTenantIsAbsent } from '../absent-tenant.js';
import { Api } from '../api.js';
import type { CommonOptions } from '../options.js';
import { print } from '../output.js';
import { listGrants } from './list.js';

export interface ChangeOptions extends CommonOptions {
  readonly actor?: string;
  readonly source?: string;
  readonly claim?: string;
  readonly startsAt?: string;
  readonly endsAt?: string;
}

const describe = ({ subject, role, resource }: GrantListing): string => `${role} on ${resource} to ${subject}`;

const unlessVisible = ({ visible }: ExecuteResponse): string => (visible ? '' : ' It is stored, but not visible yet.');

function stillHeldLines({ subject, role, resource }: GrantListing, ways: readonly string[]): string[] {
  return ways.length > 0
    ? [`But ${subject} still holds ${role} on ${resource}:`, ...ways.map((way) => `  ${way}`)]
    : [];
}

/** One grant on the server, as three words of the command line name it. */
class NamedGrant {
  private readonly api = new Api();

  private constructor(
    private readonly listing: GrantListing,
    private readonly options: ChangeOptions,
    private readonly subject: { to: string; via?: string },
    readonly commands: PickedCommands,
  ) {}

  static async open(listing: GrantListing, options: ChangeOptions): Promise<NamedGrant> {
    const { pickCommands, splitSubject } = await import('#libs/policy/bundled');
    const { type, id } = splitRef(listing.resource);
    // Commands for tenant-wide roles do not name the tenant, so the server could not notice the mistake.
    if (type === 'tenant' && options.tenant !== undefined && id !== options.tenant)
      throw invalid(
        `resource ${quote(listing.resource)} is not the tenant ${quote(options.tenant)} that was asked for`,
      );
    const commands = pickCommands(listing);
    const subject = commands.give.type === 'AddRelation' ? splitSubject(listing.subject) : { to: listing.subject };
    return new NamedGrant(listing, { ...options, tenant: type === 'tenant' ? id : options.tenant }, subject, commands);
  }

  async send(command: CommandJson): Promise<ExecuteResponse> {
    const { tenant, actor, source } = this.options;
    try {
      return await this.api.call<ExecuteResponse>('/v1/commands', { tenant, actor, source, commands: [command] });
    } catch (error) {
      const { otherRoles } = this.commands;
      if (!otherRoles || !hasCode(error, 'INVALID_ARGUMENT') || !error.message.includes('relation "')) throw error;
      throw invalid(`there is no role ${describe(this.listing)}. ${otherRoles}. As an own relation: ${error.message}`);
    }
  }

  /** As it is listed now, if it is. */
  async find(): Promise<Grant | undefined> {
    const { role, resource } = this.listing;
    const { to, via } = this.subject;
    const { grants } = await listGrants(this.api, { tenant: this.options.tenant, subject: to, resource });
    if (grants.length === 0) await warnIfTenantIsAbsent(this.options.tenant);
    const isOf = (it: Grant): boolean => it.subject === to || (it.subject === 'guest:*' && to.startsWith('guest:'));
    const same = grants.filter((it) => isOf(it) && it.role === role);
    return same.find((it) => it.via === (via ?? '')) ?? (via === undefined && same.length === 1 ? same[0] : undefined);
  }

  /** The ways in which a user holds the role, in words. SpiceDB is asked, so groups, links and units above all count. */
  async waysHeld(atLeast: string): Promise<string[]> {
    if (splitRef(this.listing.subject).type !== 'user') return [];
    const question = { tenant: this.options.tenant, ...this.listing, atLeast };
    try {
      const { allowed, paths, summary } = await this.api.call<ExplainResponse>('/v1/explain', question);
      if (!allowed) return [];
      return paths.length > 0 ? paths.map(({ steps }) => steps.map(({ words }) => words).join('; ')) : [summary];
    } catch (error) {
      // Some roles cannot be held in another way, and so cannot be asked about.
      if (hasCode(error, 'INVALID_ARGUMENT')) return [];
      throw error;
    }
  }
}

export async function giveGrant(listing: GrantListing, options: ChangeOptions): Promise<void> {
  const grant = await NamedGrant.open(listing, options);
  const { claim, startsAt, endsAt } = options;
  const answer = await grant.send({ ...grant.commands.give, claim, startsAt, endsAt });
  const state = (await grant.find())?.state ?? 'over';
  const caveats: Record<string, string> = {
    pending: ` It starts at ${startsAt}.`,
    suspended: ' It is suspended, and gives nothing until `hallpass resume`.',
    over: ' Its end has passed, so it gives nothing.',
  };
  const said = `Granted ${describe(listing)}.${caveats[state] ?? ''}${unlessVisible(answer)}`;
  print(options, { ...answer, state }, () => said);
}

export async function revokeGrant(listing: GrantListing, options: ChangeOptions): Promise<void> {
  const grant = await NamedGrant.open(listing, options);
  const [listed, { takeBack }, { claim }] = [await grant.find(), grant.commands, options];
  // UnassignTeacherRole names no role. It would take whichever one the user has, and those that have yet to start.
  const namesNoRole = takeBack.type === 'UnassignTeacherRole';
  if (namesNoRole && !listed) throw notFound(`there is no grant of ${describe(listing)}; see \`hallpass grants\``);
  const answer = await grant.send(
    namesNoRole && !claim ? { type: 'EndGrant', grant: listed?.id } : { ...takeBack, claim },
  );
  const what = claim ? `claim ${quote(claim)} to ${describe(listing)}` : `grant of ${describe(listing)}`;
  const said = answer.events > 0 ? `Revoked the ${what}.${unlessVisible(answer)}` : `There was no ${what}.`;
  // Said first, so that it is known even if the question that follows fails.
  if (!options.json) print(options, answer, () => said);
  const stillHeld = answer.visible ? await grant.waysHeld(answer.token) : [];
  print(options, { ...answer, stillHeld }, () => stillHeldLines(listing, stillHeld).join('\n'));
}

export async function setSuspension(suspended: boolean, listing: GrantListing, options: ChangeOptions): Promise<void> {
  const grant = await NamedGrant.open(listing, options);
  const listed = await grant.find();
  if (!listed) throw notFound(`there is no grant of ${describe(listing)}; see \`hallpass grants\``);
  const answer = await grant.send({ type: suspended ? 'SuspendGrant' : 'ResumeGrant', grant: listed.id });
  const stillHeld = suspended && answer.visible ? await grant.waysHeld(answer.token) : [];
  const said = `${suspended ? 'Suspended' : 'Resumed'} the grant of ${describe(listing)}.${unlessVisible(answer)}`;
  print(options, { ...answer, stillHeld }, () => [said, ...stillHeldLines(listing, stillHeld)].join('\n'));
}
