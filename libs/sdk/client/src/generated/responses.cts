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
