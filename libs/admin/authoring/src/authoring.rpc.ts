import { Injectable } from '@nestjs/common';
import type * as Api from '#libs/infra/contract';
import { Database } from '#libs/infra/database';
import { readHead } from '#libs/store/event-log';
import { History } from '#libs/read/history';
import {
  chunks,
  exhausted,
  invalid,
  notFound,
  parseTenant,
  PLATFORM_STREAM,
  quote,
  refused,
} from '#libs/shared/kernel';
import { Log } from '#libs/shared/runtime';
import {
  blocking,
  bundledSchema,
  formatProblem,
  modelOf,
  type SchemaModel,
  SchemaStore,
  type SchemaVersion,
  strandedBy,
  versionOf,
} from '#libs/store/schema';
import { Scratches } from '#libs/read/scratch-spicedb';
import { type Call, type Caller, Rpc } from '#libs/infra/transport';
import { affectedPermissions, changedDefinitions } from './diff/definitions.js';
import { changedHolders, sampleOf } from './diff/holders.js';
import { validateExtension, validateSchema } from './validation/validate.js';

const DEFAULT_SAMPLE = 500;
/** Permissions times resources, compared on one load of the scratch SpiceDBs. */
const TARGETS_PER_LOAD = 25;
const MAX_DIFFS = 4;
/** An error's message travels in a gRPC trailer, which is small. */
const PROBLEMS_SHOWN = 10;
const LONGEST_FILE_NAME = 200;

interface Proposal {
  readonly text: string;
  readonly extension: string;
  readonly fileName: string;
}

@Injectable()
export class AuthoringRpc {
  private diffs = 0;

  constructor(
    private readonly database: Database,
    private readonly schemas: SchemaStore,
    private readonly scratches: Scratches,
    private readonly history: History,
    private readonly log: Log,
  ) {}

  @Rpc('SchemaService.DiffSchema', { path: '/v1/schema/diff', scopes: ['admin'] })
  async *diff(request: Api.DiffSchemaRequest, { caller }: Call): AsyncGenerator<Api.DiffSchemaResponse> {
    if (request.sample < 0) throw invalid(`sample ${request.sample} must not be negative`);
    if (this.diffs >= MAX_DIFFS) throw exhausted(`${MAX_DIFFS} schemas are being compared already; try again shortly`);
    this.diffs++;
    try {
      yield* this.compare(request, caller.tenant === undefined);
    } finally {
      this.diffs--;
    }
  }

  @Rpc('SchemaService.ApplySchema', { path: '/v1/schema/apply', scopes: ['admin'] })
  async apply(request: Api.ApplySchemaRequest, { caller }: Call): Promise<Api.ApplySchemaResponse> {
    const { model } = await this.validated(request, request.acceptWarnings);
    const { text, extension, ifVersion } = request;
    const next = extension ? versionOf('extended', extension, model.text) : versionOf('applied', text, model.text);
    return this.putInForce(next, model, ifVersion, caller);
  }

  @Rpc('SchemaService.ResetSchema', { path: '/v1/schema/reset', scopes: ['admin'] })
  async reset(request: Api.ResetSchemaRequest, { caller }: Call): Promise<Api.ResetSchemaResponse> {
    const text = bundledSchema();
    const { model } = await this.validated({ text, extension: '', fileName: 'spicedb/schema.zed' }, true);
    return this.putInForce(versionOf('bundled', text, model.text), model, request.ifVersion, caller);
  }

  private async *compare(request: Api.DiffSchemaRequest, unbound: boolean): AsyncGenerator<Api.DiffSchemaResponse> {
    const { model: proposed, warnings } = await this.validated(request, true);
    const { model: inForce, version } = await this.schemas.inForce();
    const { past, position } = await this.history.freeze(await this.logOf(request.tenant));
    const models = [inForce, proposed] as const;
    const definitions = changedDefinitions(...models);
    // The counts span all tenants, which a key that is bound to one may not see.
    if (unbound) warnings.push(...(await strandedBy(this.database, ...models)));
    const size = request.all ? Infinity : request.sample || DEFAULT_SAMPLE;
    const work = [];
    for (const [type, permissions] of affectedPermissions(models, definitions)) {
      if (type === 'platform' ? !unbound : !request.tenant) continue;
      const resources = await past.allOf(type);
      const sample = sampleOf(resources, size);
      work.push({ sample, scope: { type, permissions, resources: resources.length, compared: sample.length } });
    }
    const scopes = work.map(({ scope }) => scope);
    yield { plan: { version, position, definitions, scopes, warnings } };

    for (const { sample, scope } of work) {
      let done = 0;
      for (const resources of chunks(sample, Math.ceil(TARGETS_PER_LOAD / scope.permissions.length))) {
        const targets = resources.flatMap((resource) =>
          scope.permissions.map((permission) => ({ resource, permission })),
        );
        for (const change of await changedHolders(past, models, targets, unbound)) yield { change };
        done += resources.length;
        yield { progress: { tenant: request.tenant, phase: `comparing ${scope.type}`, done, total: sample.length } };
      }
    }
  }

  /** The log to compare on. An unknown tenant is an error, or a typo would look like a diff without changes. */
  private async logOf(tenant: string): Promise<string> {
    if (tenant === '') return PLATFORM_STREAM;
    const head = await readHead(this.database, parseTenant(tenant));
    if (!head?.position || head.deleted)
      throw notFound(`tenant ${quote(tenant)} does not exist; \`hallpass status\` lists them`);
    return tenant;
  }

  private async validated(
    { text, extension, fileName }: Proposal,
    acceptWarnings: boolean,
  ): Promise<{ model: SchemaModel; warnings: string[] }> {
    if (text && extension) throw invalid('give text or extension, not both: an extension lies over the bundled schema');
    const file = fileName.slice(-LONGEST_FILE_NAME).replace(/\p{Cc}/gu, '?') || (extension ? 'extension' : 'text');
    const { model, problems } = await (extension
      ? validateExtension(extension, this.scratches)
      : validateSchema(text, this.scratches));
    const lines = blocking(problems, acceptWarnings || !model).map((problem) => formatProblem(file, problem));
    if (model && lines.length === 0)
      return { model, warnings: problems.map((problem) => formatProblem(file, problem)) };
    const more = lines.length > PROBLEMS_SHOWN ? ` \`hallpass schema validate\` lists all ${lines.length}.` : '';
    const way = model ? 'The schema has warnings; mend them, or add --accept-warnings.' : 'The schema has errors.';
    throw refused([...lines.slice(0, PROBLEMS_SHOWN), `${way}${more} Nothing was changed.`].join('\n'));
  }

  private async putInForce(
    next: SchemaVersion,
    model: SchemaModel,
    ifVersion: number,
    { keyId }: Caller,
  ): Promise<Api.ApplySchemaResponse> {
    const { before, version } = await this.schemas.apply(next, keyId, ifVersion || undefined);
    const previousVersion = before?.version ?? 0;
    if (version !== previousVersion)
      this.log.info('the schema has changed', { version, origin: next.origin, by: keyId });
    return { version, previousVersion, definitions: changedDefinitions(modelOf(before?.text ?? ''), model) };
  }
}
