import { loadServerSettings } from '#libs/shared/settings';
import { runServer } from '#libs/infra/transport';
import { ProjectorModule } from './index.js';

await runServer(loadServerSettings(process.env, 'projector'), [ProjectorModule]);
