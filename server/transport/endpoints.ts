import { chmodSync } from 'node:fs';
import net from 'node:net';
import type { Duplex } from 'node:stream';
import type * as Tls from 'node:tls';
import { load } from '../../driver/wire/load.ts';
import type { Link } from '../commands/client.ts';
import type { Engine } from '../commands/engine.ts';
import { IN_PROCESS_ADDRESS, formatAddress, plainIp } from './addresses.ts';
import { Connection } from './connection.ts';
import { createPipe } from './in-process.ts';

type TlsOptions = Pick<Tls.SecureContextOptions, 'cert' | 'key' | 'passphrase' | 'ca'>;

type TcpSocket = net.Socket &
  Partial<Pick<Tls.TLSSocket, 'authorized' | 'getPeerX509Certificate'> & { servername: unknown }>;

const OWNER_ONLY = 0o700;

/** In the form of RFC 2253, which names an X.509 user. */
function verifiedSubject(socket: TcpSocket): string | undefined {
  return socket.authorized ? socket.getPeerX509Certificate!()?.subject?.split('\n').reverse().join(',') : undefined;
}

/**
 * The ways in to one engine: a TCP port or a Unix socket, and in-process streams.
 * @internal
 */
export class Endpoints {
  private readonly connections = new Set<Connection>();
  /** A socket that is still in its TLS handshake has no connection yet. */
  private readonly tlsSockets = new Set<Duplex>();
  private listener: net.Server | undefined = undefined;
  private closed = false;

  constructor(private readonly engine: Engine) {}

  /** Resolves with the bound address once it accepts connections. */
  async listen(host: string, port: number, tls?: TlsOptions): Promise<net.AddressInfo> {
    const accept = (socket: TcpSocket): void => {
      const serverIp = plainIp(socket.localAddress);
      const clientIp = plainIp(socket.remoteAddress);
      // A TLS client checks the certificate against the name that it is told to use, so tell it the one that it asked for.
      const name = typeof socket.servername === 'string' ? socket.servername : serverIp;
      const link = { serverIp, clientIp, certificateSubject: verifiedSubject(socket) };
      this.accept(socket, formatAddress(name, socket.localPort), formatAddress(clientIp, socket.remotePort), link);
    };
    const listener = tls === undefined ? net.createServer({ noDelay: true }, accept) : this.tlsListener(tls, accept);
    await this.bind(listener, { host, port });
    return listener.address() as net.AddressInfo;
  }

  async listenOnUnixSocket(path: string): Promise<void> {
    await this.bind(
      net.createServer((socket) => this.accept(socket, path, 'anonymous unix socket')),
      { path },
    );
    chmodSync(path, OWNER_ONLY);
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
    for (const connection of this.connections) connection.close();
    for (const socket of this.tlsSockets) socket.destroy();
    const { listener } = this;
    this.listener = undefined;
    if (listener !== undefined) await new Promise((resolve) => listener.close(resolve));
  }

  private tlsListener(options: TlsOptions, accept: (socket: Tls.TLSSocket) => void): net.Server {
    const settings = { ...options, requestCert: options.ca !== undefined, rejectUnauthorized: true, noDelay: true };
    return load<typeof Tls>('node:tls')
      .createServer(settings, accept)
      .on('tlsClientError', (_error, socket) => socket.destroy())
      .on('connection', (socket: Duplex) => {
        this.tlsSockets.add(socket);
        socket.on('close', () => this.tlsSockets.delete(socket));
      });
  }

  private bind(listener: net.Server, where: net.ListenOptions): Promise<void> {
    return new Promise((resolve, reject) => {
      listener.on('error', reject);
      listener.listen({ ...where, backlog: 4096, exclusive: true }, () => {
        this.listener = listener;
        resolve();
      });
    });
  }

  private accept(stream: Duplex, serverAddress: string, clientAddress: string, link?: Link): void {
    const connection = new Connection(this.engine, this.engine.connect(serverAddress, clientAddress, link), stream);
    this.connections.add(connection);
    stream.on('close', () => this.connections.delete(connection));
  }
}
