import { loadServerSettings } from '#libs/settings';
import { runServer } from '#libs/transport';
import { ProjectorModule } from './index.js';

await runServer(loadServerSettings(process.env, 'projector'), [ProjectorModule]);
