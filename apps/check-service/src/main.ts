import { loadServerSettings } from '#libs/shared/settings';
import { runServer } from '#libs/infra/transport';
import { CheckServiceModule } from './index.js';

await runServer(loadServerSettings(process.env, 'check'), [CheckServiceModule]);
