import { loadServerSettings } from '#libs/shared/settings';
import { runServer } from '#libs/infra/transport';
import { CommandServiceModule } from './index.js';

await runServer(loadServerSettings(process.env, 'command'), [CommandServiceModule]);
