// The operations of the unified format whose object is `testRunner`.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Document } from 'bson';
import type { MongoClient } from '../../../driver/index.ts';
import { Skip, waitUntil } from '../spec-case.ts';
import type { Entities } from './entities.ts';
import { checkEvent } from './expectations.ts';
import type { Matcher } from './match.ts';

export interface TestContext {
  readonly entities: Entities;
  readonly matcher: Matcher;
  /** The runner's own client. */
  readonly client: MongoClient;
  /** The names of those to turn off afterwards. */
  readonly failPoints: Set<string>;
  perform(operation: Document): Promise<void>;
}

function countEvents({ entities, matcher }: TestContext, { client, event }: Document): number {
  const matching = entities.events.get(client)!.filter((observed) => {
    try {
      checkEvent(observed, event, matcher, 'event');
      return true;
    } catch {
      return false;
    }
  });
  return matching.length;
}

function lastTwoSessionIds({ entities }: TestContext, { client }: Document): [string, string] {
  const started = entities.events.get(client)!.filter(({ name }) => name === 'commandStartedEvent');
  assert.ok(started.length >= 2, 'There were not two commands');
  return started.slice(-2).map(({ event }) => event.command.lsid.id.toString('hex')) as [string, string];
}

const hasCollection = ({ client }: TestContext, { databaseName, collectionName }: Document): Promise<boolean> =>
  client.db(databaseName).listCollections({ name: collectionName }).first().then(Boolean);

const hasIndex = async (test: TestContext, given: Document): Promise<boolean> =>
  (await hasCollection(test, given)) &&
  test.client.db(given.databaseName).collection(given.collectionName).indexExists(given.indexName);

const primaryOf = ({ servers }: Document): string | undefined =>
  [...servers.values()].find(({ type }) => type === 'RSPrimary')?.address;

/** `session` has already been resolved among the arguments. */
export const RUNNER_OPERATIONS: Record<string, (test: TestContext, given: Document) => unknown> = {
  createEntities: ({ entities }, given) => entities.create(given.entities),
  async failPoint({ entities, failPoints }, { client, failPoint }) {
    await entities.get(client).db('admin').command(failPoint, { timeoutMS: 0 });
    failPoints.add(failPoint.configureFailPoint);
  },
  targetedFailPoint() {
    throw new Skip('the runner cannot set a fail point on one router');
  },
  wait: (_, { ms }) => sleep(ms),
  runOnThread(test, { thread, operation }) {
    const entity = test.entities.get(thread);
    entity.work = entity.work.then(() => test.perform(operation));
    // A failure is reported by `waitForThread`.
    entity.work.catch(() => {});
  },
  waitForThread: ({ entities }, { thread }) => entities.get(thread).work,
  waitForEvent: (test, given) => waitUntil(JSON.stringify(given.event), () => countEvents(test, given) >= given.count),
  assertEventCount: (test, given) => assert.equal(countEvents(test, given), given.count),
  assertNumberConnectionsCheckedOut: ({ entities }, given) =>
    assert.equal(entities.checkedOut.get(given.client), given.connections),
  assertSessionTransactionState: (_, { session, state }) =>
    assert.equal(session.state.transaction?.state ?? 'none', state),
  assertSessionPinned: (_, { session }) => assert.ok(session.state.pin),
  assertSessionUnpinned: (_, { session }) => assert.ok(!session.state.pin),
  assertSessionDirty: (_, { session }) => assert.ok(session.state.serverSession.isDirty),
  assertSessionNotDirty: (_, { session }) => assert.ok(!session.state.serverSession.isDirty),
  assertSameLsidOnLastTwoCommands: (test, given) => assert.equal(...lastTwoSessionIds(test, given)),
  assertDifferentLsidOnLastTwoCommands: (test, given) => assert.notEqual(...lastTwoSessionIds(test, given)),
  assertCollectionExists: async (test, given) => assert.ok(await hasCollection(test, given)),
  assertCollectionNotExists: async (test, given) => assert.ok(!(await hasCollection(test, given))),
  assertIndexExists: async (test, given) => assert.ok(await hasIndex(test, given)),
  assertIndexNotExists: async (test, given) => assert.ok(!(await hasIndex(test, given))),
  recordTopologyDescription: ({ entities }, { client, id }) =>
    entities.set(id, entities.get(client).topologyDescription),
  assertTopologyType: ({ entities }, given) =>
    assert.equal(entities.get(given.topologyDescription).type, given.topologyType),
  waitForPrimaryChange({ entities }, { client, priorTopologyDescription, timeoutMS }) {
    const before = primaryOf(entities.get(priorTopologyDescription));
    return waitUntil(
      'a new primary',
      () => (primaryOf(entities.get(client).topologyDescription) ?? before) !== before,
      timeoutMS,
    );
  },
};
