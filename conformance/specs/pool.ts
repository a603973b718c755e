// The tests of the connection pool, run on a pool whose connections take as long to open as each test's fail point says.
import assert from 'node:assert/strict';
import { EventEmitter } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Document } from 'bson';
import { MongoClient } from '../../driver/index.ts';
import type { Connection } from '../../driver/transport/connection.ts';
import { Deadline } from '../../driver/transport/deadline.ts';
import { ConnectionPool } from '../../driver/transport/pool.ts';
import { type SpecCase, waitUntil } from './spec-case.ts';

const EVENTS = [
  ...['PoolCreated', 'PoolReady', 'PoolCleared', 'PoolClosed', 'Created', 'Ready', 'Closed'],
  ...['CheckOutStarted', 'CheckOutFailed', 'CheckedOut', 'CheckedIn'],
];
/** Stands for any value. */
const PLACEHOLDER = 42;

function checkSubset(actual: unknown, expected: unknown, where: string): void {
  if (expected === PLACEHOLDER) return assert.notEqual(actual, undefined, where);
  if (typeof expected !== 'object') return assert.equal(actual, expected, `${where} is ${actual}, not ${expected}`);
  for (const [field, value] of Object.entries(expected!))
    checkSubset((actual as Document)?.[field], value, `${where}.${field}`);
}

async function runTest({
  poolOptions = {},
  failPoint,
  operations,
  events,
  ignore = [],
  error,
}: Document): Promise<void> {
  const { backgroundThreadIntervalMS, ...options } = poolOptions;
  const emitter = new EventEmitter();
  const seen: Document[] = [];
  for (const name of EVENTS) {
    emitter.on(`connection${name}`, (event) =>
      seen.push({ ...event, type: `Connection${name}`, duration: event.durationMS }),
    );
  }
  let failuresLeft: number = failPoint ? (failPoint.mode.times ?? Infinity) : 0;
  const pool: ConnectionPool = new ConnectionPool({
    address: 'localhost:27017',
    options: new MongoClient('mongodb://localhost', options).options,
    events: emitter as never,
    isMonitored: true,
    async establish(connection) {
      const { blockTimeMS = 0, errorCode, closeConnection } = failuresLeft-- > 0 ? failPoint.data : ({} as Document);
      const readyAt = Date.now() + blockTimeMS;
      await waitUntil('the handshake', () => Date.now() >= readyAt || connection.failure !== undefined, Infinity);
      if (connection.failure) throw connection.failure;
      if (errorCode) pool.clear();
      if (errorCode || closeConnection) throw new Error('The handshake failed');
    },
  });
  const labelled = new Map<string, Connection>();
  const threads = new Map<string, Promise<unknown>>();
  const actions: Record<string, (step: Document) => unknown> = {
    start: ({ target }) => threads.set(target, Promise.resolve()),
    wait: ({ ms }) => sleep(ms),
    waitForThread: ({ target }) => threads.get(target),
    waitForEvent: ({ event, count, timeout }) =>
      waitUntil(event, () => seen.filter(({ type }) => type === event).length >= count, timeout),
    checkOut: async ({ label }) => labelled.set(label, await pool.checkOut(Deadline.NONE)),
    checkIn: ({ connection }) => pool.checkIn(labelled.get(connection)!),
    clear: ({ interruptInUseConnections }) => pool.clear({ interruptInUseConnections }),
    close: () => pool.close(),
    ready: () => pool.ready(),
  };
  const perform = async (): Promise<void> => {
    for (const step of operations) {
      if (!step.thread) await actions[step.name](step);
      else
        threads
          .set(
            step.thread,
            threads.get(step.thread)!.then(() => actions[step.name](step)),
          )
          .get(step.thread)!
          .catch(() => {});
    }
  };
  try {
    if (!error) await perform();
    else
      await assert.rejects(
        perform,
        ({ name, message }: Error) => name === `Mongo${error.type}` && message.startsWith(error.message),
      );
    checkSubset(
      seen.filter(({ type }) => !ignore.includes(type)),
      events,
      'events',
    );
  } finally {
    pool.close(() => new Error('The test is over'));
  }
}

export const poolCases = (test: Document): SpecCase[] => [{ description: test.description, run: () => runTest(test) }];
