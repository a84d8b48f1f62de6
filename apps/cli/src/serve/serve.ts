import { invalid } from '#libs/shared/kernel';
import type { Settings } from '#libs/shared/settings';
import { runServer } from '#libs/infra/transport';
import { demoHints, demoLink, loadDemo } from './demo.js';
import { MODULES } from './modules.js';

export async function serve(settings: Settings, demo: boolean): Promise<void> {
  if (demo && settings.role !== 'all') throw invalid('--demo needs all three apps; leave --role out');
  const server = await runServer(settings, MODULES[settings.role], { beforeListening: demo ? loadDemo : undefined });
  console.log(`Hallpass is ready: gRPC on ${server.grpcAddress}, HTTP on ${server.httpUrl}`);
  if (demo) console.log(`${demoHints()}\n${demoLink(server)}`);
}
