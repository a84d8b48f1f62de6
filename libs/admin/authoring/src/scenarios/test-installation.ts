import type { Snapshot } from '#libs/read/checks';
import { ANY_GUEST, Draft } from '#libs/policy/domain';
import { HallpassError, PLATFORM_STREAM, splitRef } from '#libs/shared/kernel';
import { type ActorRights, type Batch, decideBatch, parseBatch } from '#libs/write/pipeline';
import { policy } from '#libs/policy/bundled';
import { type SchemaModel, SUBJECT_TYPES, typesOf } from '#libs/store/schema';
import type { Scratches } from '#libs/read/scratch-spicedb';
import { MemoryFacts } from './memory-facts.js';

export const SCENARIO_TENANT = 'test';

/** Stands for everyone whom no command named. */
const STRANGER = 'user:<unregistered>';

export function batchOf(commands: readonly unknown[], actor?: string): Batch {
  return parseBatch(
    { tenant: SCENARIO_TENANT, actor, commands: [...commands], idempotencyKey: '', source: '' },
    'test',
  );
}

/** A platform with one tenant and no server. Commands are decided as a server decides them, and SpiceDB answers. */
export class TestInstallation {
  /** Everyone who has ever appeared. */
  readonly subjects = new Set([ANY_GUEST, STRANGER]);
  /** Everything that has ever existed. */
  readonly resources = new Set<string>();
  private readonly platform = new MemoryFacts(PLATFORM_STREAM);
  private readonly tenant = new MemoryFacts(SCENARIO_TENANT);

  private constructor(
    readonly model: SchemaModel,
    private readonly scratches: Scratches,
  ) {}

  /** Like a new server, it has one system admin: `root`. */
  static async open(model: SchemaModel, scratches: Scratches): Promise<TestInstallation> {
    const installation = new TestInstallation(model, scratches);
    await installation.execute(batchOf([{ type: 'AppointSystemAdmin', systemAdmin: 'root' }]));
    return installation;
  }

  read<T>(work: (snapshot: Snapshot) => Promise<T>): Promise<T> {
    return this.scratches.read(this.model, SCENARIO_TENANT, [...this.platform.tuples, ...this.tenant.tuples], work);
  }

  /** All or nothing. */
  async execute({ tenant, commands, origin: { actor } }: Batch): Promise<void> {
    const log = tenant === PLATFORM_STREAM ? this.platform : this.tenant;
    const draft = new Draft(policy, log, { tenant, actor, types: typesOf(this.model) });
    const decide = (rights?: ActorRights): Promise<void> =>
      decideBatch(draft, commands, { rights, run: (command) => draft.run(command) });
    await (actor ? this.read((snapshot) => decide(rightsOf(actor, this.model, snapshot))) : decide());
    for (const event of draft.events) {
      log.apply(event);
      for (const { resource, subject, wildcard } of policy.relationshipsOf(event, tenant).after) {
        this.resources.add(resource);
        // A user is a resource too once an extension gives users permissions.
        if (!wildcard && splitRef(subject).type === 'user') this.resources.add(subject);
        if (!wildcard && SUBJECT_TYPES.some((type) => type === splitRef(subject).type)) this.subjects.add(subject);
      }
    }
  }
}

function rightsOf(subject: string, model: SchemaModel, snapshot: Snapshot): ActorRights {
  const holds = async (permission: string, resource: string): Promise<boolean> => {
    const [answer = false] = await snapshot.holds([{ subject, permission, resource }]);
    if (answer instanceof HallpassError) throw answer;
    return answer;
  };
  return { model, holds };
}
