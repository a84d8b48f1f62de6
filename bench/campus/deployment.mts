import { type Stack, startStack } from '../../tools/stack/index.mjs';
import { type App, LoadedStack } from '../support/deployment.mjs';
import { Campus } from './campus.mjs';
import { CampusTraffic } from './traffic.mjs';

/** A campus. Check services build the index in the background, so each runs only while a measure needs it. */
export class CampusDeployment extends LoadedStack {
  /** With `dir`, the data stays there for the next run. */
  static async start(students: number, dir?: string): Promise<CampusDeployment> {
    const deployment = new CampusDeployment(new Campus(students), await startStack({ dir }));
    return deployment.fill(deployment.campus.commands);
  }

  private constructor(
    readonly campus: Campus,
    stack: Stack,
  ) {
    super(stack);
  }

  async withCheckService<Result>(work: (service: App) => Promise<Result>): Promise<Result> {
    const service = await this.app('check');
    return work(service).finally(service.stop);
  }

  /** Afterwards, takes back the writes that are still in force. */
  async withTraffic<Result>(seed: number, work: (traffic: CampusTraffic) => Promise<Result>): Promise<Result> {
    const traffic = new CampusTraffic(this.campus, seed);
    try {
      return await work(traffic);
    } finally {
      const undo = traffic.undoAll();
      if (undo.length > 0) await this.command.caller.execute(undo);
    }
  }
}
