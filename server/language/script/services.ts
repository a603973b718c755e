// All that a script can ask of the world outside the sandbox. Arguments and results are plain data.
import { createHash } from 'node:crypto';
import { monotonicNow } from '../../../driver/wire/timers.ts';
import { Type, bsonSize, compareValues } from '../../values/index.ts';
import type { Binary, ObjectId } from '../../values/index.ts';
import { decode, encode } from './encoding.ts';
import type { Encoded } from './encoding.ts';

/** What the sandbox needs from the command that owns it. */
export interface ScriptHost {
  readonly version: string;
  /** The server's clock, in milliseconds since the epoch. */
  currentTime(): number;
  random(): number;
  newObjectId(): ObjectId;
  newUuid(): Binary;
  checkInterrupt(): void;
}

export type Service = (host: ScriptHost, first: Encoded, second: Encoded) => Encoded;

const NAP_MS = 5;

const sleep: Service = (host, milliseconds) => {
  const end = monotonicNow() + Number(milliseconds);
  const neverSignalled = new Int32Array(new SharedArrayBuffer(4));
  for (let left = end - monotonicNow(); left > 0; left = end - monotonicNow()) {
    Atomics.wait(neverSignalled, 0, 0, Math.min(left, NAP_MS));
    host.checkInterrupt();
  }
  return null;
};

export const SERVICES: ReadonlyMap<Encoded, Service> = new Map(
  Object.entries<Service>({
    version: (host) => host.version,
    now: (host) => host.currentTime(),
    random: (host) => host.random(),
    objectId: (host) => host.newObjectId().toHex(),
    uuid: (host) => host.newUuid().bytes.toString('hex'),
    sleep,
    md5: (_host, text) => createHash('md5').update(String(text)).digest('hex'),
    toHex: (_host, base64) => Buffer.from(String(base64), 'base64').toString('hex'),
    toBase64: (_host, hex) => Buffer.from(String(hex), 'hex').toString('base64'),
    decimal: (_host, text) => encode(decode([Type.Decimal, text])),
    size: (_host, value) => bsonSize(decode(value)),
    compare: (_host, left, right) => Math.sign(compareValues(decode(left), decode(right))),
  }),
);
