import net from 'node:net';
import type { Duplex } from 'node:stream';
import type { Engine } from '../commands/engine.ts';
import { Connection } from './connection.ts';
import { createPipe } from './in-process.ts';

/** The name that an in-process client knows the server by. `.invalid` never resolves. */
export const IN_PROCESS_ADDRESS = 'mongolet.invalid:27017';

export function formatAddress(host = '', port = 0): string {
  const plain = host.replace(/^::ffff:(?=\d+\.)/, '');
  return `${plain.includes(':') ? `[${plain}]` : plain}:${port}`;
}

/** The ways in to one engine: a TCP port and in-process streams. */
export class Endpoints {
  private readonly streams = new Set<Duplex>();
  private listener: net.Server | undefined = undefined;
  private closed = false;

  constructor(private readonly engine: Engine) {}

  /** Resolves with the port once it accepts connections. */
  listen(host: string, port: number): Promise<number> {
    const listener = net.createServer({ noDelay: true }, (socket) => {
      const { localAddress, localPort, remoteAddress, remotePort } = socket;
      this.accept(socket, formatAddress(localAddress, localPort), formatAddress(remoteAddress, remotePort));
    });
    return new Promise((resolve, reject) => {
      listener.on('error', reject);
      listener.listen({ host, port, backlog: 4096, exclusive: true }, () => {
        this.listener = listener;
        resolve((listener.address() as net.AddressInfo).port);
      });
    });
  }

  /** The client's end of a new connection. */
  connectInProcess(): Duplex {
    const { clientEnd, serverEnd } = createPipe();
    if (this.closed) clientEnd.destroy(new Error('The server has stopped'));
    else this.accept(serverEnd, IN_PROCESS_ADDRESS, 'in-process');
    return clientEnd;
  }

  async close(): Promise<void> {
    this.closed = true;
    for (const stream of this.streams) stream.destroy();
    const { listener } = this;
    this.listener = undefined;
    if (listener !== undefined) await new Promise((resolve) => listener.close(resolve));
  }

  private accept(stream: Duplex, serverAddress: string, clientAddress: string): void {
    this.streams.add(stream);
    stream.on('close', () => this.streams.delete(stream));
    new Connection(this.engine, this.engine.connect(serverAddress, clientAddress), stream);
  }
}
