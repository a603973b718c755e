import type { Document } from 'bson';
import type { MongoOptions } from '../client-options.ts';
import { MongoCompatibilityError } from '../errors/errors.ts';
import { type Connection, DEFAULT_PEER, type Peer } from './connection.ts';
import type { Dialer } from './socket.ts';

export const DRIVER = { name: 'mongolet', version: '0.1.0' };

/** The wire version that each release of MongoDB brought, where the driver tells them apart. */
export const WireVersion = { v4_4: 9, v5_0: 13, v6_0: 17, v8_0: 25, v8_2: 27 } as const;

const OS_TYPES: Record<string, string> = { linux: 'Linux', darwin: 'Darwin', win32: 'Windows_NT' };

/** Adds the fields by which a command declares the Stable API. */
export function declareApi(command: Document, { serverApi }: MongoOptions): Document {
  if (!serverApi) return command;
  command.apiVersion = serverApi.version;
  if (serverApi.strict !== undefined) command.apiStrict = serverApi.strict;
  if (serverApi.deprecationErrors !== undefined) command.apiDeprecationErrors = serverApi.deprecationErrors;
  return command;
}

/** `hello`, under its old name until the server is known to have the new one. */
export function helloCommand(options: MongoOptions, helloOk: boolean, fields?: Document): Document {
  const name = helloOk || options.serverApi || options.loadBalanced ? { hello: 1 } : { isMaster: 1, helloOk: true };
  return declareApi({ ...name, ...fields, $db: 'admin' }, options);
}

function clientMetadata({ appName, driverInfo = {} }: MongoOptions): Document {
  const joined = (ours: string, theirs?: string): string => (theirs ? `${ours}|${theirs}` : ours);
  return {
    ...(appName && { application: { name: appName } }),
    driver: { name: joined(DRIVER.name, driverInfo.name), version: joined(DRIVER.version, driverInfo.version) },
    os: { type: OS_TYPES[process.platform] ?? process.platform, architecture: process.arch },
    platform: joined(`Node.js ${process.version}`, driverInfo.platform),
  };
}

function peerOf(hello: Document): Peer {
  const isMongos = hello.msg === 'isdbgrid';
  return {
    maxWireVersion: hello.maxWireVersion ?? DEFAULT_PEER.maxWireVersion,
    maxBsonObjectSize: hello.maxBsonObjectSize ?? DEFAULT_PEER.maxBsonObjectSize,
    maxMessageSizeBytes: hello.maxMessageSizeBytes ?? DEFAULT_PEER.maxMessageSizeBytes,
    maxWriteBatchSize: hello.maxWriteBatchSize ?? DEFAULT_PEER.maxWriteBatchSize,
    logicalSessionTimeoutMinutes: hello.logicalSessionTimeoutMinutes ?? undefined,
    isStandalone: !isMongos && !hello.setName && !hello.isreplicaset && !hello.serviceId,
    isMongos,
    helloOk: hello.helloOk === true,
    connectionId: hello.connectionId === undefined ? null : BigInt(String(hello.connectionId)),
    serviceId: hello.serviceId,
  };
}

export async function openStream(connection: Connection, dial: Dialer, options: MongoOptions): Promise<void> {
  try {
    await dial(connection, options);
  } catch (cause) {
    connection.close(connection.networkError((cause as Error).message, cause));
  }
  if (connection.failure) throw connection.failure;
  connection.listen();
}

/** Introduces the client on a new stream, and gives the server's answer. */
export async function handshake(connection: Connection, options: MongoOptions, fields?: Document): Promise<Document> {
  const { compressors = [], loadBalanced } = options;
  const hello = await connection.command(
    helloCommand(options, false, {
      client: clientMetadata(options),
      compression: compressors,
      backpressure: true,
      ...(loadBalanced && { loadBalanced }),
      ...fields,
    }),
  );
  if (loadBalanced && !hello.serviceId) {
    throw new MongoCompatibilityError(
      'Driver attempted to initialize in load balancing mode, but the server does not support this mode',
    );
  }
  connection.peer = peerOf(hello);
  connection.compressor = compressors.find((name) => hello.compression?.includes(name));
  return hello;
}
