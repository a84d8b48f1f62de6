import { loadServerSettings } from '#libs/settings';
import { runServer } from '#libs/transport';
import { CommandServiceModule } from './index.js';

await runServer(loadServerSettings(process.env, 'command'), [CommandServiceModule]);
