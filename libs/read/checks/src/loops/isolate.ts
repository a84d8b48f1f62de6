import { type Check, SpiceDbRefusal } from '#libs/infra/spicedb';
import type { HallpassError } from '#libs/shared/kernel';
import type { LoopFinder } from './loop-finder.js';

/** A check on looping data may still succeed by itself. Each try is slow, so one call makes only this many. */
const MAX_TRIED_ALONE = 100;

type Answer = boolean | SpiceDbRefusal | HallpassError;
type Ask = (checks: readonly Check[]) => Promise<(boolean | SpiceDbRefusal)[]>;

const startOf = ({ resource, permission }: Check): string => `${resource}#${permission}`;
const isTooDeep = (answer: Answer | undefined): boolean => answer instanceof SpiceDbRefusal && answer.isTooDeep;

/**
 * Asks some checks so that data which loops, or is nested too deeply, fails only the checks that depend on it. SpiceDB
 * evaluates the checks of a bulk call together, and gives one's error to the others of the same permission and subject.
 */
export async function askIsolatingLoops(loops: LoopFinder, checks: readonly Check[], ask: Ask): Promise<Answer[]> {
  const answers = new Map<Check, Answer>();
  const askAndKeep = async (part: readonly Check[]): Promise<Check[]> => {
    const given = await ask(part);
    for (const [index, check] of part.entries()) answers.set(check, given[index] ?? false);
    return part.filter((check) => isTooDeep(answers.get(check)));
  };
  const askByHalves = async (part: readonly Check[]): Promise<void> => {
    const failed = part.length > 0 ? await askAndKeep(part) : [];
    if (part.length === 1 || failed.length === 0) return;
    await askByHalves(failed.slice(0, failed.length >> 1));
    await askByHalves(failed.slice(failed.length >> 1));
  };

  for (const check of checks) {
    const refusal = loops.canFork(startOf(check)) && (await loops.refusalOf(startOf(check)));
    if (refusal) answers.set(check, refusal);
  }
  const asked = checks.filter((check) => !answers.has(check));
  const failed = await askAndKeep(asked);
  if (failed.length > 0 && asked.length > 1) {
    const looping = new Set<Check>();
    for (const check of failed) if (await loops.overrunBelow(startOf(check))) looping.add(check);
    await askByHalves(failed.filter((check) => !looping.has(check)));
    for (const check of [...looping].slice(0, MAX_TRIED_ALONE)) await askAndKeep([check]);
  }
  for (const check of failed) {
    if (isTooDeep(answers.get(check)))
      answers.set(check, loops.errorOf(startOf(check), await loops.overrunBelow(startOf(check))));
  }
  return checks.map((check) => answers.get(check) ?? false);
}
