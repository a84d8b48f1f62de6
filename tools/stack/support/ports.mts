import { randomInt } from 'node:crypto';
import { createSocket, type Socket } from 'node:dgram';
import { once } from 'node:events';
import { createServer } from 'node:net';

export const LOOPBACK = '127.0.0.1';

// Below the ephemeral range, so that no outgoing connection takes the port of a server that is restarting.
const LOWEST_PORT = 20_000;
const HIGHEST_PORT = 32_000;
const ATTEMPTS = 100;

/**
 * The TCP ports of one stack. Each is claimed by holding the UDP port of the same number: a lock that other stacks
 * respect while our server is down, and that the kernel releases if we die.
 */
export class Ports {
  #claims: Socket[] = [];

  async claimAny(): Promise<number> {
    for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
      const port = randomInt(LOWEST_PORT, HIGHEST_PORT);
      if (await this.claim(port)) return port;
    }
    throw new Error(`Found no free port on ${LOOPBACK} between ${LOWEST_PORT} and ${HIGHEST_PORT}.`);
  }

  /** @returns false if the port is taken */
  async claim(port: number): Promise<boolean> {
    const claim = createSocket('udp4').unref();
    try {
      await once(claim.bind({ address: LOOPBACK, port, exclusive: true }), 'listening');
      const trial = createServer().listen({ host: LOOPBACK, port, exclusive: true });
      await once(trial, 'listening');
      await once(trial.close(), 'close');
    } catch (error) {
      claim.close();
      if ((error as NodeJS.ErrnoException).code === 'EADDRINUSE') return false;
      throw error;
    }
    this.#claims.push(claim);
    return true;
  }

  async release(): Promise<void> {
    await Promise.all(this.#claims.splice(0).map((claim) => once(claim.close(), 'close')));
  }
}
