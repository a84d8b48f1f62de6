// Generated from the .proto files by `npm run generate`. Do not edit.

export interface CheckResponse {
  allowed: boolean;
  /** What to tell the user although the answer is yes, such as `expired`. */
  warnings: string[];
}

export interface BatchCheckResponse {
  /** In the order of the checks. */
  results: BatchCheckResult[];
}

export interface BatchCheckResult {
  allowed: boolean;
  warnings: string[];
  /** Set, with `allowed` false, if this check could not be answered. */
  error?: CheckError | undefined;
}

export interface CheckError {
  /** The name of a gRPC status, such as `INVALID_ARGUMENT`. */
  code: string;
  message: string;
}

export interface ExplainResponse {
  /** As Check answers for the same state of the tenant. */
  allowed: boolean;
  warnings: string[];
  /** The reason, in a few sentences for people. Its wording may change; programs read the fields below. */
  summary: string;
  /**
   * If allowed, the ways in which the permission is granted. If denied, the ways in which it would be but for a
   * shut gate; there may be none. The shortest come first.
   */
  paths: ExplainPath[];
  /**
   * If denied, everything that is shut, each once: the paths' shut gates, and those that are on no path, such as a
   * resource that does not exist.
   */
  gates: ExplainGate[];
  /** If denied, what the subject could become to be allowed, with all else as it is. The nearest come first. */
  roles: ExplainRole[];
  /** There are more paths or roles than were looked at or listed. The verdict does not depend on it. */
  truncated: boolean;
}

/** A chain of relationships from the subject to the resource. */
export interface ExplainPath {
  /**
   * The first step's subject is the one asked about, each step's resource is the next one's subject, and the last
   * step's resource is the one asked about.
   */
  steps: ExplainStep[];
  /** The conditions on the way. The path grants the permission if all are open. */
  gates: ExplainGate[];
}

/** One relationship: `subject` is `relation` of `resource`. */
export interface ExplainStep {
  resource: string;
  relation: string;
  /** `type:id`. A group or team stands for its members. */
  subject: string;
  /** Such as "user:ada is a participant of course:algebra". */
  words: string;
  /** Not set if the log has moved on since the state that is explained. */
  event?: ExplainEvent | undefined;
}

/** A condition, said as it stands now. */
export interface ExplainGate {
  open: boolean;
  /**
   * `state`: of a resource, such as its status. `subject`: something that the subject is or is not, such as
   * deactivated. `unknown_tenant`, `unknown_subject` and `unknown_resource`: no such thing exists. `pending`,
   * `suspended` and `ended`: a grant that would allow it is in that state; `relation` is then its role.
   */
  kind: string;
  /** Where the gate is, which need not be one of the steps' resources. */
  resource: string;
  /** The relation or helper permission that decides, such as `draft` or `is_tutor`. Empty for the unknown. */
  relation: string;
  /** Such as "folder:onboarding is a draft". */
  words: string;
  /** If shut for lack of something: what `resource` lacks, any one of which would open it, such as `approved`. */
  needs: string[];
  /** What made it so. Not set for something that is absent. */
  event?: ExplainEvent | undefined;
}

/** A relation that would grant the permission if the subject held it. */
export interface ExplainRole {
  resource: string;
  /** Or a helper permission, such as `is_tutor`, where that stands for many relations or for none so far. */
  relation: string;
  /** Such as "an owner of course:topology". */
  words: string;
}

/** The event that made a relationship. */
export interface ExplainEvent {
  /** Such as `CourseRoleAssigned`. */
  type: string;
  /** In the tenant's log; for a system admin's appointment, in the platform's. */
  position: number;
  /** Empty for a system of record. A key that is bound to a tenant sees any system admin as `system_admin`, with no id. */
  actor: string;
  /** ISO 8601 in UTC. */
  time: string;
}

export interface ExecuteResponse {
  /** Pass it as `at_least` to make a read wait for this write. */
  token: string;
  /** True once every read reflects the batch. False: it is stored, and on its way. */
  visible: boolean;
  /** How many events were recorded. */
  events: number;
}

export interface Event {
  tenant: string;
  position: number;
  type: string;
  /** ISO 8601 in UTC. */
  time: string;
  /** Empty for a system of record. To a key that is bound to a tenant, a system admin appears as `system_admin`, with no id. */
  actor: string;
  /** The id of the calling key. */
  keyId: string;
  /** The system that the caller said it spoke for. */
  source: string;
  /** Shared by the events that were recorded together. */
  batch: string;
  /** The fact's fields as text: a flag is `true` or `false`, and a list of choices is joined by commas. */
  data: { [key: string]: string };
  /** The same before a change; empty if the fact began or ended. */
  previous: { [key: string]: string };
  /** Every `type:id` that the event is about. */
  about: string[];
  /** Set if the event is about a grant, or about one of its claims or its suspension. */
  grant?: EventGrant | undefined;
}

/** As ListGrants names it. */
export interface EventGrant {
  subject: string;
  role: string;
  resource: string;
}

export interface ListFactsResponse {
  facts: PresentFact[];
}

export interface PresentFact {
  kind: string;
  /** The `data` of the event that last wrote the fact. A flag is `true` or `false`; a list is joined with commas. */
  data: { [key: string]: string };
  /** The `source` of that event; empty if it had none. */
  source: string;
}

export interface ListGrantsResponse {
  grants: Grant[];
  /** The changes that wait for the subject or the resource, earliest first. They come with the first page. */
  scheduled: ScheduledChange[];
  /** Empty on the last page. */
  nextPageToken: string;
}

export interface Grant {
  /** For SuspendGrant, ResumeGrant and EndGrant. The same grant always has the same id. */
  id: string;
  subject: string;
  /** The command's `role`, `as`, `permission` or `relation`, else the schema's relation, such as `member`. */
  role: string;
  resource: string;
  /** `active`, `pending` or `suspended`. */
  state: string;
  /** Those that count now or will. */
  claims: GrantClaim[];
  /** For an own relation to a subject set, its relation, such as `member`. */
  via: string;
}

export interface GrantClaim {
  /** Empty for a source's unnamed claim. */
  claim: string;
  /** Empty if the batch had none. */
  source: string;
  /** In UTC; empty if it has none. */
  startsAt: string;
  /** In UTC; empty if it has none. */
  endsAt: string;
}

export interface ScheduledChange {
  resource: string;
  /** The command, such as `ChangeCourseStatus` or `DeactivateUser`. */
  command: string;
  /** Empty unless the command sets one. */
  status: string;
  /** In UTC. */
  startsAt: string;
}

export interface ListRolesResponse {
  /** The bundled ones first. */
  roles: RoleSummary[];
}

export interface RoleSummary {
  /** As in Grant. */
  role: string;
  /** Who can be given it: `user`, `group`, or for an own relation a subject set such as `team#member`. */
  subjectTypes: string[];
  /** How many of its grants are in force. A group counts as one. */
  count: number;
  /** False if none of its grants is pending or suspended, so that ListMembers need not be asked for those. */
  mayHaveInactive: boolean;
}

/** The state of a tenant that an answer is about. */
export interface Moment {
  /** The last event that counts. It ends a batch; 0 is before the first. */
  position: number;
  /** ISO 8601 in UTC: the time asked about, or the time of the position asked about. */
  time: string;
  /** With `schema_then`: the version of the schema that was in force. */
  schemaVersion?: number | undefined;
}

export interface CheckAtResponse {
  allowed: boolean;
  warnings: string[];
  moment?: Moment | undefined;
}

/** The fields of ExplainResponse, and the moment. The words say "is" of what was so then. */
export interface ExplainAtResponse {
  allowed: boolean;
  warnings: string[];
  summary: string;
  paths: ExplainPath[];
  gates: ExplainGate[];
  roles: ExplainRole[];
  truncated: boolean;
  moment?: Moment | undefined;
}

export interface GetSchemaResponse {
  /** Rises with every change. */
  version: number;
  /**
   * `bundled` came with a release. `extended` is an author's extension, laid over the bundled schema. `applied` is an
   * author's whole schema, which no release replaces.
   */
  origin: string;
  /** The whole schema, in SpiceDB's schema language: as its author wrote it if `applied`, and composed if `extended`. */
  text: string;
  /** The types that have a permission to ask about, in the schema's order. */
  resourceTypes: ResourceType[];
  /** The types that a question's subject may have. */
  subjectTypes: string[];
  /** A release has changed the bundled schema since this one was applied. */
  bundledChanged: boolean;
  /** The extension as its author wrote it; empty if there is none. */
  extension: string;
  /** What SpiceDB holds, if that differs from `text`: Hallpass declares the relations that it writes and a whole schema lacks. */
  composedText: string;
  /** Why the extension does not fit this release's bundled schema, each with its line and column. Empty if it does. */
  extensionProblems: string[];
}

export interface ListSchemaVersionsResponse {
  versions: ListedSchemaVersion[];
}

export interface ListedSchemaVersion {
  version: number;
  /** As GetSchema gives it. */
  origin: string;
  /** When it came into force: ISO 8601 in UTC. */
  time: string;
  /**
   * The key that put it in force, or `release` if a process did as it started. Empty without the `audit` scope, and
   * for a version that release 1.0.0 stored.
   */
  keyId: string;
  inForce: boolean;
  /** The SHA-256 of the text that SpiceDB held, in hex. */
  hash: string;
}

export interface ResourceType {
  name: string;
  /** The doc comment above the definition. */
  comment: string;
  /** In the schema's order, without the helpers that start with `is_`, `may_` or `warn_`. */
  permissions: ResourcePermission[];
}

export interface ResourcePermission {
  name: string;
  /** The doc comment above the permission. */
  comment: string;
  /** What an allowed check of this permission may warn of. */
  warnings: string[];
}

/** A type, relation or permission that differs in more than comments and layout. */
export interface DefinitionChange {
  type: string;
  /** Empty where a definition itself is added or removed. */
  name: string;
  /** The declaration in force; empty if it is new. */
  before: string;
  /** The proposed declaration; empty if it is removed. */
  after: string;
}

export interface ApplySchemaResponse {
  /** The version now in force. */
  version: number;
  /** The version that was in force before; the same if nothing had to be done. */
  previousVersion: number;
  definitions: DefinitionChange[];
}
