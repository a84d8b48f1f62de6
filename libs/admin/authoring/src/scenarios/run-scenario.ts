import { QuestionParser, type Verdict } from '#libs/read/checks';
import { exhausted, HallpassError, invalid, quote, suggest } from '#libs/shared/kernel';
import { LATER_PERMISSIONS, nodeOf, type SchemaModel } from '#libs/store/schema';
import type { Scratches } from '#libs/read/scratch-spicedb';
import type { Expectation, Scenario, Step } from './scenario-file.js';
import { batchOf, SCENARIO_TENANT, TestInstallation } from './test-installation.js';

/** Subjects times permissions, on one resource in one step. */
const MAX_CHECKS = 20_000;

export interface Failure {
  readonly line: number;
  /** The name of the step, if it has one. */
  readonly step?: string;
  readonly message: string;
}

export interface ScenarioResult {
  readonly file: string;
  readonly name: string;
  readonly checks: number;
  readonly failures: Failure[];
}

const DENIED = 'denied';

function spell({ allowed, warnings }: Verdict): string {
  if (!allowed) return DENIED;
  return warnings.length > 0 ? `allowed (${[...warnings].sort().join(' ')})` : 'allowed';
}

class ScenarioRun {
  readonly failures: Failure[] = [];
  checks = 0;
  private readonly parse: QuestionParser;
  private step?: Step;

  constructor(
    model: SchemaModel,
    private readonly installation: TestInstallation,
    private readonly covers: (type: string, permission: string) => boolean,
  ) {
    this.parse = new QuestionParser(model, SCENARIO_TENANT, { keyId: 'test', scopes: ['admin'] });
  }

  /** False if the commands did not do as the step says, so that later steps would test something else. */
  async take(step: Step): Promise<boolean> {
    this.step = step;
    if (step.given.length > 0 && !(await this.send(step))) return false;
    const tested = new Set<string>();
    const before = this.failures.length;
    for (const expectation of step.expect) {
      await this.at(expectation.line, async () => {
        for (const permission of await this.compare(expectation, step.only)) tested.add(permission);
      });
    }
    const idle = step.expect.length > 0 && step.only?.find((permission) => !this.known(permission));
    if (idle && this.failures.length === before)
      this.fail(step.line, `only: no type has the permission ${quote(idle)}; ${suggest(idle, tested)}`);
    return true;
  }

  private async send({ given, actor, refused, line }: Step): Promise<boolean> {
    try {
      await this.installation.execute(
        batchOf(
          given.map(({ command }) => command),
          actor,
        ),
      );
    } catch (error) {
      if (!(error instanceof HallpassError)) throw error;
      if (error.code === refused) return true;
      const [prefix = '', index] = /^commands\[(\d+)\]:? ?/.exec(error.message) ?? [];
      const reason = error.message.slice(prefix.length).replace(/^\((\w+)\)/, '$1');
      this.fail(given[Number(index)]?.line ?? line, `${reason} (${error.code}${refused ? `, not ${refused}` : ''})`);
      return false;
    }
    if (refused) this.fail(line, `the commands succeeded, but should be refused with ${refused}`);
    return !refused;
  }

  /** Checks each permission of the resource for every known subject, and returns the permissions that it checked. */
  private async compare(expectation: Expectation, only?: readonly string[]): Promise<string[]> {
    const { resource, definition } = this.parse.resource(expectation.resource);
    if (!this.installation.resources.has(resource))
      throw invalid(`no command has made ${quote(resource)}; ${suggest(resource, this.installation.resources)}`);
    const permissions = [...definition.api.keys()].filter(
      (name) => this.covers(definition.name, name) && (!only || only.includes(name)),
    );
    if (permissions.length === 0)
      throw invalid(
        `"only" names no permission that ${definition.name} has in this schema; ${suggest(only?.[0] ?? '', definition.api.keys())}`,
      );

    const lines = new Map<string, number>();
    const expected = new Map<string, string>();
    for (const holding of expectation.holdings) {
      await this.at(holding.line, () => {
        const subject = this.parse.subject(holding.subject);
        if (!this.installation.subjects.has(subject))
          throw invalid(`no command has named ${quote(subject)}; ${suggest(subject, this.installation.subjects)}`);
        lines.set(subject, holding.line);
        for (const held of holding.permissions) {
          const [, name = held, warnings] = /^(\S+) *\((.*)\)$/.exec(held) ?? [];
          const permission = this.parse.permission(definition, name);
          if (!permissions.includes(permission)) throw invalid(`${permission} is not in only; add it there`);
          expected.set(`${subject}\t${permission}`, spell({ allowed: true, warnings: warnings?.match(/\w+/g) ?? [] }));
        }
      });
    }

    if (this.installation.subjects.size * permissions.length > MAX_CHECKS)
      throw exhausted(`${resource} would take over ${MAX_CHECKS} checks; use fewer users, or only`);
    const questions = [...this.installation.subjects].flatMap((subject) =>
      permissions.map((permission) => ({ subject, permission, resource })),
    );
    const answers = await this.installation.read((snapshot) => snapshot.decide(questions));
    this.checks += questions.length;
    for (const [index, { subject, permission }] of questions.entries()) {
      const answer = answers[index];
      if (!answer || answer instanceof HallpassError) throw answer ?? new Error('an answer is missing');
      const wanted = expected.get(`${subject}\t${permission}`) ?? DENIED;
      if (spell(answer) === wanted) continue;
      const message = `${subject} ${permission} ${resource}: ${spell(answer)}, but should be ${wanted}`;
      this.fail(lines.get(subject) ?? expectation.line, message);
    }
    return permissions;
  }

  private known(permission: string): boolean {
    return [...this.installation.model.definitions.values()].some(({ api }) => api.has(permission));
  }

  private async at(line: number, work: () => Promise<void> | void): Promise<void> {
    try {
      await work();
    } catch (error) {
      if (!(error instanceof HallpassError)) throw error;
      this.fail(line, error.message);
    }
  }

  private fail(line: number, message: string): void {
    this.failures.push({ line, step: this.step?.name, message });
  }
}

function permissionsNamedIn({ only = [], expect }: Step): string[] {
  const held = expect.flatMap(({ holdings }) => holdings.flatMap(({ permissions }) => permissions));
  return [...only, ...held.map((permission) => permission.replace(/ *\(.*/, ''))];
}

/**
 * Runs a scenario under a valid schema. On each resource that a step names, whatever it does not state must be denied.
 * A scenario that was written for another schema, `writtenFor`, says nothing of the permissions which that one lacks.
 * Nor does any say something of a permission that a later release has added, unless it names it.
 */
export async function runScenario(
  { file, name, steps }: Scenario,
  model: SchemaModel,
  scratches: Scratches,
  writtenFor = model,
): Promise<ScenarioResult> {
  const named = new Set(steps.flatMap(permissionsNamedIn));
  const covers = (type: string, permission: string): boolean =>
    writtenFor.definitions.get(type)?.api.has(permission) === true &&
    (named.has(permission) || !LATER_PERMISSIONS.includes(nodeOf(type, permission)));
  const run = new ScenarioRun(model, await TestInstallation.open(model, scratches), covers);
  for (const step of steps) if (!(await run.take(step))) break;
  return { file, name, checks: run.checks, failures: run.failures };
}
