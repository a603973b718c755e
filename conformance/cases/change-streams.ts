import type { ChangeStream, ChangeStreamOptions, Document } from 'mongodb';
import { OWN_REPLICA_SET, REPLICA_SET, scenario } from '../suite/case.ts';
import type { Context } from '../suite/case.ts';
import { any, includes, rejects, same } from '../suite/expect.ts';
import { failingOnce } from './sessions.ts';

const BRIEF = { maxAwaitTimeMS: 10 };

/** Reads `count` events and closes the stream. */
async function take(stream: ChangeStream, count: number): Promise<Document[]> {
  const events: Document[] = [];
  try {
    while (events.length < count) events.push(await stream.next());
  } finally {
    await stream.close();
  }
  return events;
}

/** A stream on the case's collection that is open, so that it sees all later writes. */
async function watching(
  context: Context,
  pipeline: Document[] = [],
  options: ChangeStreamOptions = {},
): Promise<ChangeStream> {
  const images = options.fullDocumentBeforeChange ? { changeStreamPreAndPostImages: { enabled: true } } : {};
  await context.db.createCollection(context.collection.collectionName, images);
  const stream = context.collection.watch(pipeline, { ...BRIEF, ...options });
  context.defer(() => stream.close());
  same(await stream.tryNext(), null);
  return stream;
}

/** Kills the cursors on the case's collection, and counts them. */
async function killIdleCursors({ client, collection, command }: Context): Promise<number> {
  const pipeline = [
    { $currentOp: { idleCursors: true } },
    { $match: { type: 'idleCursor', ns: collection.namespace } },
  ];
  const idle = await client.db('admin').aggregate(pipeline, { promoteLongs: false }).toArray();
  const cursors = idle.map(({ cursor }) => cursor.cursorId);
  return (await command({ killCursors: collection.collectionName, cursors })).cursorsKilled.length;
}

const keys = (events: Document[]): unknown[] => events.map(({ documentKey }) => documentKey._id);

export const changeStreamCases = [
  scenario(
    'watch reports each kind of write, and a drop ends it',
    async (context) => {
      const { collection, db } = context;
      const stream = await watching(context);
      await collection.insertOne({ _id: 1, a: 1, b: 1 });
      await collection.updateOne({ _id: 1 }, { $set: { a: 2 }, $unset: { b: '' } });
      await collection.replaceOne({ _id: 1 }, { c: 3 });
      await collection.deleteOne({ _id: 1 });
      await collection.drop();
      const ns = { db: db.databaseName, coll: collection.collectionName };
      includes(await take(stream, 6), [
        { operationType: 'insert', ns, clusterTime: any('timestamp'), fullDocument: { _id: 1, a: 1, b: 1 } },
        {
          operationType: 'update',
          updateDescription: { updatedFields: { a: 2 }, removedFields: ['b'], truncatedArrays: [] },
        },
        { operationType: 'replace', fullDocument: { _id: 1, c: 3 } },
        { operationType: 'delete', documentKey: { _id: 1 } },
        { operationType: 'drop', ns },
        { operationType: 'invalidate' },
      ]);
    },
    REPLICA_SET,
  ),
  scenario(
    'a pipeline filters events, which carry both images',
    async (context) => {
      const images = { fullDocument: 'required', fullDocumentBeforeChange: 'required' };
      const stream = await watching(context, [{ $match: { operationType: 'update' } }], images);
      await context.collection.insertOne({ _id: 1, n: 1 });
      await context.collection.updateOne({ _id: 1 }, { $inc: { n: 1 } });
      includes(await take(stream, 1), [{ fullDocumentBeforeChange: { n: 1 }, fullDocument: { n: 2 } }]);
    },
    REPLICA_SET,
  ),
  scenario(
    "a transaction's events come at its commit",
    async (context) => {
      const { client, collection } = context;
      const stream = await watching(context);
      await client.withSession((session) =>
        session.withTransaction(async () => {
          await collection.insertOne({ _id: 'inside' }, { session });
          await collection.insertOne({ _id: 'outside' });
        }),
      );
      same(keys(await take(stream, 2)), ['outside', 'inside']);
    },
    REPLICA_SET,
  ),
  scenario(
    'resumeAfter continues from an event',
    async (context) => {
      const stream = await watching(context);
      await context.collection.insertMany([{ _id: 1 }, { _id: 2 }, { _id: 3 }]);
      const [first] = await take(stream, 1);
      same(keys(await take(context.collection.watch([], { resumeAfter: first._id }), 2)), [2, 3]);
    },
    REPLICA_SET,
  ),
  scenario(
    'watch resumes after its cursor is killed',
    async (context) => {
      const { collection } = context;
      const stream = await watching(context);
      same(await killIdleCursors(context), 1);
      await collection.insertOne({ _id: 1 });
      same(keys(await take(stream, 1)), [1]);
    },
    REPLICA_SET,
  ),
  scenario(
    'watch resumes after a dropped connection',
    async (context) => {
      const { operationTime } = await context.db.command({ create: context.collection.collectionName });
      const [dropping, sent] = await failingOnce(context, 'getMore', { closeConnection: true });
      const stream = dropping.watch([], { ...BRIEF, startAtOperationTime: operationTime, batchSize: 1 });
      await context.collection.insertMany([{ _id: 1 }, { _id: 2 }, { _id: 3 }]);
      same(keys(await take(stream, 3)), [1, 2, 3]);
      same(sent.filter((name) => name === 'aggregate').length, 2);
      // A driver may leave the first cursor to time out.
      await killIdleCursors(context);
    },
    OWN_REPLICA_SET,
  ),
  scenario(
    'an event must keep its resume token',
    async (context) => {
      const stream = await watching(context, [{ $unset: '_id' }]);
      await context.collection.insertOne({});
      await rejects(stream.next(), 280);
    },
    REPLICA_SET,
  ),
  scenario(
    '$changeStreamSplitLargeEvent leaves a small event whole',
    async (context) => {
      const stream = await watching(context, [{ $changeStreamSplitLargeEvent: {} }]);
      await context.collection.insertOne({ _id: 1 });
      const [event] = await take(stream, 1);
      same([event.fullDocument, 'splitEvent' in event], [{ _id: 1 }, false]);
    },
    { ...REPLICA_SET, since: '7.0' },
  ),
];
