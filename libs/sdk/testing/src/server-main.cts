// Runs the command line until the process that forked it disconnects or ends, and then removes the data folder.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';

const folder = process.env.HALLPASS_DATA_DIR;
if (!process.send || !folder) throw new Error('only hallpass/testing runs this file');

process.on('exit', () => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
// Nothing listens for the signal until the server is ready.
process.on('disconnect', () => process.emit('SIGTERM', 'SIGTERM') || process.exit());

void import(pathToFileURL(join(__dirname, '../../../../../bin/hallpass.js')).href);
