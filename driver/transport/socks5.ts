// The client's side of SOCKS5 (RFC 1928), with user name and password (RFC 1929).
import type { Duplex } from 'node:stream';

const VERSION = 5;
const Method = { none: 0, password: 2 } as const;
const PASSWORD_VERSION = 1;
const CONNECT = 1;
const AddressType = { ipv4: 1, name: 3, ipv6: 4 } as const;
const REFUSALS = [
  'general failure',
  'not allowed by its rules',
  'network unreachable',
  'host unreachable',
  'connection refused',
  'TTL expired',
  'command not supported',
  'address type not supported',
];

export interface ProxyLogin {
  proxyUsername?: string;
  proxyPassword?: string;
}

/** Reads exactly `length` bytes, and leaves what follows in the stream. */
function read(socket: Duplex, length: number): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const attempt = (): void => {
      const bytes: Buffer | null = socket.read(length);
      if (bytes === null && !socket.destroyed) return;
      socket.off('readable', attempt).off('close', attempt);
      if (bytes?.length === length) resolve(bytes);
      else reject(new Error('the proxy closed the connection'));
    };
    socket.on('readable', attempt).on('close', attempt);
    attempt();
  });
}

function counted(text: string): Buffer {
  const bytes = Buffer.from(text);
  if (bytes.length > 255) throw new Error('SOCKS5 takes no name or password over 255 bytes');
  return Buffer.concat([Buffer.of(bytes.length), bytes]);
}

function encodeHost(host: string): Buffer {
  if (/^(\d{1,3}\.){3}\d{1,3}$/.test(host)) return Buffer.of(AddressType.ipv4, ...host.split('.').map(Number));
  if (!host.includes(':')) return Buffer.concat([Buffer.of(AddressType.name), counted(host)]);
  // A URL rewrites every form of an IPv6 address as groups of hex digits, with at most one gap.
  const halves = new URL(`http://[${host}]`).hostname.slice(1, -1).split('::');
  const [head, tail = ''] = halves.map((half) => half.replace(/(\w+):?/g, (_, group) => group.padStart(4, '0')));
  return Buffer.concat([Buffer.of(AddressType.ipv6), Buffer.from(head + tail.padStart(32 - head.length, '0'), 'hex')]);
}

async function logIn(socket: Duplex, { proxyUsername, proxyPassword = '' }: ProxyLogin): Promise<void> {
  const methods: number[] = proxyUsername ? [Method.none, Method.password] : [Method.none];
  socket.write(Buffer.of(VERSION, methods.length, ...methods));
  const [version, method] = await read(socket, 2);
  if (version !== VERSION) throw new Error('the proxy does not speak SOCKS5');
  if (!methods.includes(method)) throw new Error('the proxy accepts none of our ways to log in');
  if (method === Method.none) return;
  socket.write(Buffer.concat([Buffer.of(PASSWORD_VERSION), counted(proxyUsername!), counted(proxyPassword)]));
  const [, status] = await read(socket, 2);
  if (status !== 0) throw new Error('the proxy refused the user name and password');
}

/** Turns a connection to a proxy into one to `host`. The proxy resolves the name, which may exist only on its side. */
export async function tunnel(socket: Duplex, host: string, port: number, login: ProxyLogin): Promise<void> {
  await logIn(socket, login);
  socket.write(Buffer.concat([Buffer.of(VERSION, CONNECT, 0), encodeHost(host), Buffer.of(port >> 8, port & 0xff)]));
  const [, status, , addressType] = await read(socket, 4);
  if (status !== 0) throw new Error(`the proxy answered: ${REFUSALS[status - 1] ?? status}`);
  const addressLength =
    addressType === AddressType.name ? (await read(socket, 1))[0] : addressType === AddressType.ipv6 ? 16 : 4;
  await read(socket, addressLength + 2);
}
