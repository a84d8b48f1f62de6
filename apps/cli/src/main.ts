import { CommanderError } from 'commander';
import { HallpassError, messageOf } from '#libs/shared/kernel';
import { EXIT_ERROR, printable } from './output.js';
import { program } from './program.js';

// A reader such as `head` may close the pipe early. The command goes on, so that its exit code is still its verdict.
process.stdout.on('error', (error: NodeJS.ErrnoException) => error.code === 'EPIPE' || process.exit(EXIT_ERROR));

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exit(error.exitCode === 0 ? 0 : EXIT_ERROR);
  const { code, message } = error instanceof HallpassError ? error : { code: 'INTERNAL', message: messageOf(error) };
  if (process.argv.includes('--json')) console.log(JSON.stringify({ error: { code, message } }));
  console.error(printable(`hallpass: ${message} (${code})`));
  // A server that failed to start may have left threads running.
  process.exit(EXIT_ERROR);
}
