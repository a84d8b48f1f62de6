import { loadServerSettings } from '#libs/settings';
import { runServer } from '#libs/transport';
import { CheckServiceModule } from './index.js';

await runServer(loadServerSettings(process.env, 'check'), [CheckServiceModule]);
