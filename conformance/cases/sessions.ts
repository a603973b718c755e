import { UUID } from 'bson';
import type { ClientSession, Document } from 'mongodb';
import { OWN_REPLICA_SET, REPLICA_SET, SERVER_WIDE, scenario, since } from '../suite/case.ts';
import type { Context } from '../suite/case.ts';
import { any, fails, includes, rejects, same } from '../suite/expect.ts';
import { contents, steps, yields } from '../suite/tables.ts';

function sessionOf({ client, defer }: Context, options = {}): ClientSession {
  const session = client.startSession(options);
  defer(() => session.endSession());
  return session;
}

/** A transaction that has added 1 to the `n` of a new document, which was 0. */
export async function incrementing(context: Context): Promise<ClientSession> {
  await context.collection.insertOne({ _id: 1, n: 0 });
  const session = sessionOf(context);
  session.startTransaction();
  await context.collection.updateOne({ _id: 1 }, { $inc: { n: 1 } }, { session });
  return session;
}

/** The collection as a new client sees it, whose next such command fails as `data` says, and what that client sent. */
export async function failingOnce(
  context: Context,
  command: string,
  data: Document,
): Promise<[Context['collection'], string[]]> {
  const appName = `${context.db.databaseName}_${context.name('app')}`;
  const failPoint = { configureFailPoint: 'failCommand', data: { failCommands: [command], appName, ...data } };
  await context.admin({ ...failPoint, mode: { times: 1 } });
  context.defer(() => context.admin({ configureFailPoint: 'failCommand', mode: 'off' }));
  // A client that has lost its server waits for the next heartbeat.
  const client = context.connect({ appName, heartbeatFrequencyMS: 500, monitorCommands: true });
  const sent: string[] = [];
  client.on('commandStarted', ({ commandName }) => sent.push(commandName));
  return [client.db(context.db.databaseName).collection(context.collection.collectionName), sent];
}

export const transactionCases = [
  scenario(
    'withTransaction commits to two collections at once',
    async (context) => {
      const { collection, db, name } = context;
      const ledger = await db.createCollection(name('ledger'));
      await collection.insertOne({ _id: 1, n: 10 });
      const session = sessionOf(context);
      const result = await session.withTransaction(async () => {
        await collection.updateOne({ _id: 1 }, { $inc: { n: -3 } }, { session });
        await ledger.insertOne({ paid: 3 }, { session });
        return [await collection.findOne({}, { session }), await collection.findOne(), await ledger.countDocuments()];
      });
      same(result, [{ _id: 1, n: 7 }, { _id: 1, n: 10 }, 0]);
      same([await contents(context), await ledger.countDocuments()], [[{ _id: 1, n: 7 }], 1]);
    },
    REPLICA_SET,
  ),
  scenario(
    'withTransaction rolls back when its callback throws',
    async (context) => {
      await context.collection.insertOne({ _id: 1 });
      const session = sessionOf(context);
      const inserting = (): Promise<unknown> => context.collection.insertMany([{ _id: 2 }, { _id: 1 }], { session });
      await rejects(session.withTransaction(inserting), 11000);
      same(await contents(context), [{ _id: 1 }]);
    },
    REPLICA_SET,
  ),
  scenario(
    'abortTransaction discards the writes',
    async (context) => {
      await (await incrementing(context)).abortTransaction();
      same(await contents(context), [{ _id: 1, n: 0 }]);
    },
    REPLICA_SET,
  ),
  scenario(
    'the second writer of a document has a write conflict',
    async (context) => {
      const [first, second] = [await incrementing(context), sessionOf(context)];
      second.startTransaction();
      const error = await rejects(context.collection.deleteOne({ _id: 1 }, { session: second }), 112);
      same(error.errorLabels, ['TransientTransactionError']);
      await first.commitTransaction();
      await rejects(second.commitTransaction(), 251);
      same(await contents(context), [{ _id: 1, n: 1 }]);
    },
    REPLICA_SET,
  ),
  scenario(
    'a transaction reads from one snapshot',
    async (context) => {
      const session = await incrementing(context);
      await context.collection.insertOne({ _id: 2 });
      same(await context.collection.countDocuments({}, { session }), 1);
    },
    REPLICA_SET,
  ),
  scenario(
    'count may not run in a transaction',
    async (context) => {
      const session = await incrementing(context);
      await rejects(context.db.command({ count: context.collection.collectionName }, { session }), 263);
    },
    REPLICA_SET,
  ),
  scenario(
    'a snapshot session does not see later writes',
    async (context) => {
      await context.collection.insertOne({ _id: 1 }, { writeConcern: { w: 'majority' } });
      const session = sessionOf(context, { snapshot: true });
      const before = await context.collection.find({}, { session }).toArray();
      await context.collection.deleteMany({});
      same([before, await context.collection.find({}, { session }).toArray()], [[{ _id: 1 }], [{ _id: 1 }]]);
    },
    REPLICA_SET,
  ),
  scenario(
    'killSessions aborts a transaction',
    async (context) => {
      const session = await incrementing(context);
      await context.admin({ killSessions: [session.id] });
      await rejects(session.commitTransaction(), 251);
    },
    REPLICA_SET,
  ),
  scenario(
    'killAllSessionsByPattern aborts only the one it names',
    async (context) => {
      const session = await incrementing(context);
      const uid = (await localSessions(context, session))[0]._id.uid;
      await context.admin({ killAllSessionsByPattern: [{ lsid: { id: session.id!.id, uid } }] });
      await rejects(session.commitTransaction(), 251);
    },
    REPLICA_SET,
  ),
  scenario(
    'killAllSessions aborts every transaction',
    async (context) => {
      const session = await incrementing(context);
      // The command may kill its own session too.
      await context.admin({ killAllSessions: [] }).catch((error) => same(Number(error.code), 11601));
      await rejects(session.commitTransaction(), 251);
    },
    OWN_REPLICA_SET,
  ),
  scenario(
    'a retried write applies once',
    async (context) => {
      await context.collection.insertOne({ _id: 1, n: 0 });
      const writeConcernError = { code: 91, errmsg: 'shutting down' };
      const [collection, sent] = await failingOnce(context, 'update', {
        writeConcernError,
        errorLabels: ['RetryableWriteError'],
      });
      same((await collection.updateOne({ _id: 1 }, { $inc: { n: 1 } })).modifiedCount, 1);
      same(sent, ['update', 'update']);
      same(await contents(context), [{ _id: 1, n: 1 }]);
    },
    OWN_REPLICA_SET,
  ),
  scenario(
    'a fail point fails one command',
    async (context) => {
      const [collection] = await failingOnce(context, 'insert', { errorCode: 2 });
      await rejects(collection.insertOne({ _id: 1 }), 2);
      await collection.insertOne({ _id: 2 });
      same(await contents(context), [{ _id: 2 }]);
    },
    SERVER_WIDE,
  ),
];

function localSessions({ db }: Context, session: ClientSession): Promise<Document[]> {
  return db.aggregate([{ $listLocalSessions: {} }, { $match: { '_id.id': session.id!.id } }]).toArray();
}

const UNUSED = { id: new UUID() };

export const sessionCases = [
  scenario('startSession, refreshSessions and endSessions', async ({ admin }) => {
    const started = await admin({ startSession: 1 });
    includes(started, { id: { id: any('binData') }, timeoutMinutes: 30 });
    await admin({ refreshSessions: [started.id] });
    await admin({ endSessions: [started.id] });
    await rejects(admin({ endSessions: [{ id: 1 }] }), 14);
  }),
  scenario('$listLocalSessions shows a session that was used', async (context) => {
    const session = sessionOf(context);
    await context.collection.findOne({}, { session });
    includes(await localSessions(context, session), [{ lastUse: any('date') }]);
  }),
  scenario(
    '$listSampledQueries finds none where nothing is sampled',
    async ({ client, collection }) => {
      same(
        await client
          .db('admin')
          .aggregate([{ $listSampledQueries: { namespace: collection.namespace } }])
          .toArray(),
        [],
      );
    },
    since('7.0'),
  ),
  scenario('$listSessions reads config.system.sessions alone', async ({ client, collection }) => {
    const pipeline = [{ $listSessions: {} }, { $match: { '_id.id': UNUSED.id } }];
    same(await client.db('config').collection('system.sessions').aggregate(pipeline).toArray(), []);
    await rejects(collection.aggregate(pipeline).toArray(), 73);
  }),
  steps('killAllSessions takes users who exist', [
    [{ killAllSessions: [{ user: 'nobody', db: '<db>' }], $db: 'admin' }, fails(11)],
  ]),
  steps(
    'read and write concerns are checked',
    [
      [{ insert: '<self>', documents: [{ _id: 1 }], writeConcern: { w: 'majority' } }, { n: 1 }],
      [{ find: '<self>', readConcern: { level: 'majority' } }, yields({ _id: 1 })],
      [{ find: '<self>', readConcern: { level: 'eventual' } }, fails(9, 2)],
      [{ count: '<self>', writeConcern: { w: 1 } }, fails(72)],
    ],
    REPLICA_SET,
  ),
  steps(
    'the default read concern is set and read',
    [
      [
        { setDefaultRWConcern: 1, defaultReadConcern: { level: 'local' }, $db: 'admin' },
        { defaultReadConcernSource: 'global' },
      ],
      [{ setDefaultRWConcern: 1, defaultReadConcern: {}, $db: 'admin' }],
      [
        { getDefaultRWConcern: 1, $db: 'admin' },
        { defaultReadConcern: { level: 'local' }, defaultReadConcernSource: 'implicit' },
      ],
    ],
    OWN_REPLICA_SET,
  ),
];
