/**
 * Like `Promise.all`, but waits for every task even when one fails, so that clean-up never races a start, and reports
 * every failure.
 */
export async function settleAll(tasks: unknown[]): Promise<void> {
  const results = await Promise.allSettled(tasks);
  const errors = [
    ...new Set(results.flatMap((result) => (result.status === 'rejected' ? [result.reason as Error] : []))),
  ];
  if (errors.length === 1) throw errors[0]!;
  if (errors.length > 1) throw new AggregateError(errors, errors.map((error) => error.message).join('\n\n'));
}
