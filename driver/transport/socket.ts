import type * as Fs from 'node:fs';
import type * as Net from 'node:net';
import type { Duplex } from 'node:stream';
import type * as Tls from 'node:tls';
import { type MongoOptions, TLS_OPTION_NAMES } from '../client-options.ts';
import { DEFAULT_PORT, isSocketPath, parseTcpAddress } from '../connection-string/address.ts';
import { load } from '../wire/load.ts';
import type { Connection } from './connection.ts';
import { tunnel } from './socks5.ts';

/** Gives a connection a stream to its server, by `connection.own`, and settles when that is ready for messages. */
export type Dialer = (connection: Connection, options: MongoOptions) => void | Promise<void>;

const DEFAULT_PROXY_PORT = 1080;
const KEEP_ALIVE_DELAY_MS = 120_000;

function reach(socket: Duplex, event: string, connection: Connection): Promise<void> {
  connection.own(socket);
  return new Promise((resolve, reject) => socket.once(event, resolve).once('close', () => reject(connection.failure)));
}

async function tlsOptions(options: MongoOptions, host: string): Promise<Tls.ConnectionOptions> {
  const { readFile } = load<typeof Fs>('node:fs').promises;
  const { tlsCAFile, tlsCertificateKeyFile, tlsCRLFile, tlsInsecure } = options;
  const given = TLS_OPTION_NAMES.filter((name) => options[name] !== undefined).map((name) => [name, options[name]]);
  const tls: Tls.ConnectionOptions = { host, ...Object.fromEntries(given) };
  if (!load<typeof Net>('node:net').isIP(host)) tls.servername ??= host;
  if (tlsCAFile) tls.ca ??= await readFile(tlsCAFile);
  if (tlsCRLFile) tls.crl ??= await readFile(tlsCRLFile);
  if (tlsCertificateKeyFile) {
    const pem = await readFile(tlsCertificateKeyFile);
    tls.cert ??= pem;
    tls.key ??= pem;
  }
  tls.passphrase ??= options.tlsCertificateKeyFilePassword;
  if (options.tlsDisableCertificateRevocationCheck) delete tls.crl;
  if (tlsInsecure || options.tlsAllowInvalidCertificates) tls.rejectUnauthorized = false;
  if (tlsInsecure || options.tlsAllowInvalidHostnames) tls.checkServerIdentity = () => undefined;
  return tls;
}

/** Dials over TCP or a Unix socket, through a SOCKS5 proxy and with TLS where the options say so. */
export const dialSocket: Dialer = async (connection, options) => {
  const { address } = connection;
  const { proxyHost, proxyPort, lookup, family } = options;
  const isLocal = isSocketPath(address);
  const { host, port = DEFAULT_PORT } = parseTcpAddress(isLocal ? 'localhost' : address);
  const tls = options.tls && (await tlsOptions(options, host));
  if (isLocal && proxyHost) throw new Error('a proxy cannot reach a Unix socket');

  const firstHop = proxyHost ? { host: proxyHost, port: proxyPort || DEFAULT_PROXY_PORT } : { host, port };
  const tuning = { noDelay: true, keepAlive: true, keepAliveInitialDelay: KEEP_ALIVE_DELAY_MS, lookup, family };
  const socket = load<typeof Net>('node:net').connect(isLocal ? { path: address } : { ...firstHop, ...tuning });
  await reach(socket, 'connect', connection);
  if (proxyHost) await tunnel(socket, host, port, options);
  if (tls) await reach(load<typeof Tls>('node:tls').connect({ ...tls, socket }), 'secureConnect', connection);
};
