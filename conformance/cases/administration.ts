import { OWN_REPLICA_SET, REPLICA_SET, SERVER_WIDE, scenario, since } from '../suite/case.ts';
import { any, double, fails, includes, long, rejects, same } from '../suite/expect.ts';
import { steps, yields } from '../suite/tables.ts';
import { incrementing } from './sessions.ts';
import type { Step } from '../suite/tables.ts';

/** Each is 21 bytes of BSON. */
const given = [
  { _id: 1, n: 1 },
  { _id: 2, n: 2 },
];
const onAdmin = (command: object, expected?: Step[1]): Step => [{ ...command, $db: 'admin' }, expected];
const describes = (command: object, expected: Step[1], needs = {}): ReturnType<typeof steps> =>
  steps(Object.keys(command)[0], [onAdmin(command, expected)], needs);

export const connectionCases = [
  describes({ ping: 1 }, { ok: double(1) }),
  describes(
    { hello: 1 },
    {
      isWritablePrimary: true,
      maxBsonObjectSize: 16_777_216,
      maxWriteBatchSize: 100_000,
      localTime: any('date'),
      logicalSessionTimeoutMinutes: 30,
    },
  ),
  describes({ isMaster: 1 }, { ismaster: true, maxMessageSizeBytes: 48_000_000, maxWireVersion: any('int') }),
  describes({ buildInfo: 1 }, { version: any('string'), versionArray: Array(4).fill(any('int')), bits: 64 }),
  describes({ whatsmyuri: 1 }, { you: any('string') }),
  describes(
    { listCommands: 1 },
    { commands: { find: { adminOnly: false, apiVersions: ['1'] }, listDatabases: { adminOnly: true } } },
  ),
  describes({ makeCoffee: 1 }, fails(59)),
  steps('a command for admin is refused elsewhere', [[{ listDatabases: 1 }, fails(13)]]),
  scenario('the strict Stable API refuses what it lacks', async ({ connect, db }) => {
    const strict = connect({ serverApi: { version: '1', strict: true } }).db(db.databaseName);
    same(await strict.collection('absent').countDocuments(), 0);
    await rejects(strict.command({ dbStats: 1 }), 323);
  }),
  scenario('a client may compress its messages', async ({ connect, db, collection }) => {
    const compressed = connect({ compressors: ['zlib'] })
      .db(db.databaseName)
      .collection(collection.collectionName);
    const text = 'again and '.repeat(1000);
    await compressed.insertOne({ text });
    same((await compressed.findOne())?.text, text);
  }),
  scenario('maxTimeMS ends a slow query', async ({ collection }) => {
    await collection.insertMany(given);
    await rejects(collection.find({ $where: 'sleep(200) || true' }).maxTimeMS(20).toArray(), 50);
  }),
];

export const diagnosticCases = [
  steps(
    'collStats and $collStats measure a collection',
    [
      [{ collStats: '<self>' }, { ns: '<db>.<self>', count: 2, size: 42, avgObjSize: 21, nindexes: 1, capped: false }],
      [
        { aggregate: '<self>', pipeline: [{ $collStats: { count: {}, storageStats: {} } }], cursor: {} },
        yields({ count: 2, storageStats: { size: 42 } }),
      ],
    ],
    { given },
  ),
  steps(
    'dbStats measures a database',
    [[{ dbStats: 1 }, { db: '<db>', collections: any('number'), avgObjSize: double(21), dataSize: double(42) }]],
    { given, ownDatabase: true },
  ),
  scenario('dataSize adds up documents', async ({ db, collection }) => {
    await collection.insertMany(given);
    includes(await db.command({ dataSize: collection.namespace }), { size: 42, numObjects: 2 });
  }),
  scenario('dbHash is the same for the same documents', async ({ db, name, command }) => {
    const names = ['a', 'b', 'c'].map(name);
    for (const [i, own] of names.entries()) await db.collection(own).insertMany(i < 2 ? (given as []) : [{ n: 3 }]);
    const [a, b, c] = Object.values((await command({ dbHash: 1, collections: names })).collections);
    same([typeof a, a === b, a === c], ['string', true, false]);
  }),
  steps(
    'validate finds a collection sound',
    [
      [{ validate: '<self>' }, { valid: true, nrecords: 2, nIndexes: 1, errors: [] }],
      [{ validate: '<other>' }, fails(26)],
    ],
    { given },
  ),
  steps('validateDBMetadata finds an index outside the Stable API', [
    [{ createIndexes: '<self>', indexes: [{ key: { t: 'text' }, name: 't' }] }],
    [
      { validateDBMetadata: 1, db: '<db>', collection: '<self>', apiParameters: { version: '1', strict: true } },
      { apiVersionErrors: [{ ns: '<db>.<self>', code: 323 }] },
    ],
  ]),
  steps(
    'the profiler records a query',
    [
      [{ profile: 2 }, { was: 0 }],
      [{ find: '<self>', filter: { n: 2 } }],
      [{ profile: 0 }, { was: 2 }],
      [
        { find: 'system.profile', filter: { op: 'query' } },
        yields({ ns: '<db>.<self>', nreturned: 1, docsExamined: 2, planSummary: 'COLLSCAN' }),
      ],
    ],
    { given, ownDatabase: true },
  ),
  scenario(
    'currentOp shows a write that waits for a transaction, and killOp ends it',
    async (context) => {
      const { collection, admin } = context;
      await incrementing(context);
      const killed = rejects(
        context.command({ delete: collection.collectionName, deletes: [{ q: {}, limit: 0 }] }),
        11601,
      );
      const kill = async (): Promise<unknown> => {
        const { inprog } = await admin({ currentOp: 1, ns: collection.namespace, op: 'remove' });
        return inprog.length === 0 ? kill() : admin({ killOp: 1, op: inprog[0].opid });
      };
      await Promise.all([killed, kill()]);
    },
    REPLICA_SET,
  ),
  steps('$currentOp shows itself', [
    onAdmin(
      {
        aggregate: 1,
        pipeline: [{ $currentOp: {} }, { $match: { 'command.comment': '<db>' } }],
        comment: '<db>',
        cursor: {},
      },
      yields({ type: 'op', active: true, op: 'command' }),
    ),
  ]),
  scenario('top counts the operations on a collection', async ({ collection, admin }) => {
    await collection.insertOne({});
    await collection.findOne();
    includes((await admin({ top: 1 })).totals[collection.namespace], { queries: { count: 1 } });
  }),
  steps(
    '$queryStats has nothing on a new database',
    [
      onAdmin(
        {
          aggregate: 1,
          pipeline: [{ $queryStats: {} }, { $match: { 'key.queryShape.cmdNs.db': '<db>_unused' } }],
          cursor: {},
        },
        yields(),
      ),
    ],
    since('7.1'),
  ),
  describes(
    { serverStatus: 1 },
    {
      uptime: any('double'),
      pid: any('long'),
      connections: { current: any('int') },
      opcounters: { insert: any('long') },
    },
  ),
  describes({ hostInfo: 1 }, { system: { hostname: any('string'), cpuAddrSize: 64 }, os: { type: any('string') } }),
  describes({ getCmdLineOpts: 1 }, { argv: any('array'), parsed: any('object') }),
  describes({ getLog: '*' }, { names: ['global', 'startupWarnings'] }),
  describes({ lockInfo: 1 }, { lockInfo: any('array') }),
  describes({ connPoolStats: 1 }, { totalInUse: any('number'), hosts: any('object') }),
  describes(
    { getParameter: 1, featureCompatibilityVersion: 1 },
    { featureCompatibilityVersion: { version: any('string') } },
  ),
  describes(
    { getClusterParameter: 'changeStreamOptions' },
    { clusterParameters: [{ _id: 'changeStreamOptions' }] },
    REPLICA_SET,
  ),
  describes({ replSetGetStatus: 1 }, { set: any('string'), myState: 1, members: any('array') }, REPLICA_SET),
  describes({ replSetGetConfig: 1 }, { config: { _id: any('string'), protocolVersion: long(1) } }, REPLICA_SET),
];

const INSERT = { insert: '<self>', documents: [{}] };

export const administrationCases = [
  describes({ replSetInitiate: {} }, fails(23), OWN_REPLICA_SET),
  describes({ setFeatureCompatibilityVersion: '1.0' }, fails(4926900), SERVER_WIDE),
  describes({ logRotate: 'diary' }, fails(4)),
  describes({ autoCompact: false }, {}, { ...SERVER_WIDE, ...since('8.0') }),
  steps(
    'compact keeps the documents',
    [
      [{ compact: '<self>', force: true }, { bytesFreed: any('number') }],
      [{ count: '<self>' }, { n: 2 }],
      [{ compact: '<other>', force: true }, fails(26)],
    ],
    { given, ...SERVER_WIDE },
  ),
  scenario(
    'setParameter can forbid collection scans',
    async ({ collection, admin, defer }) => {
      await collection.insertMany(given);
      const { was } = await admin({ setParameter: 1, notablescan: true });
      defer(() => admin({ setParameter: 1, notablescan: was }));
      await rejects(collection.findOne({ n: 1 }), 291);
      same(await collection.findOne({ _id: 1 }), given[0]);
    },
    SERVER_WIDE,
  ),
  steps(
    'fsync locks, and fsyncUnlock unlocks',
    [onAdmin({ fsync: 1, lock: true }, { lockCount: long(1) }), onAdmin({ fsyncUnlock: 1 }, { lockCount: long(0) })],
    SERVER_WIDE,
  ),
  steps(
    'setUserWriteBlockMode, when off, lets writes pass',
    [
      onAdmin({ setUserWriteBlockMode: 1, global: false }),
      [INSERT, { n: 1 }],
      onAdmin({ setUserWriteBlockMode: 1 }, fails(40414)),
    ],
    OWN_REPLICA_SET,
  ),
];
