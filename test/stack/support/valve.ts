import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';

/** A TCP relay on loopback that can hold back what its clients send, as a slow network would. */
export class Valve {
  private held?: { bytes: Buffer; to: Socket }[];
  private readonly dead = new WeakSet<Socket>();
  /** How many bytes its clients have sent. */
  received = 0;
  private readonly sockets = new Set<Socket>();
  private readonly server = createServer({ noDelay: true }, (client) => {
    const upstream = connect({ host: '127.0.0.1', port: this.port, noDelay: true });
    client.on('data', (bytes) => {
      this.received += bytes.length;
      if (this.dead.has(client)) return;
      if (this.held) this.held.push({ bytes, to: upstream });
      else upstream.write(bytes);
    });
    upstream.on('data', (bytes) => this.dead.has(client) || client.write(bytes));
    for (const [one, other] of [
      [client, upstream],
      [upstream, client],
    ]) {
      this.sockets.add(one);
      one.on('error', () => {}).on('close', () => this.sockets.delete(one) && !this.dead.has(one) && other.destroy());
    }
  });

  constructor(private readonly port: number) {}

  async open(): Promise<string> {
    await once(this.server.listen(0, '127.0.0.1'), 'listening');
    return `127.0.0.1:${(this.server.address() as AddressInfo).port}`;
  }

  hold(): void {
    this.held = [];
  }

  /** The present connections pass nothing more and never close, as when a host loses power. New ones work. */
  silence(): void {
    for (const socket of this.sockets) this.dead.add(socket);
  }

  isHolding(text: string): boolean {
    return Buffer.concat((this.held ?? []).map(({ bytes }) => bytes)).includes(text);
  }

  release(): void {
    for (const { bytes, to } of this.held ?? []) to.write(bytes);
    this.held = undefined;
  }

  close(): void {
    this.server.close();
    for (const socket of this.sockets) socket.destroy();
  }
}
