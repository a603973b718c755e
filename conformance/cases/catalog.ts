import { scenario, since } from '../suite/case.ts';
import { any, date, fails, includes, rejects, same } from '../suite/expect.ts';
import { holds, steps, yields } from '../suite/tables.ts';
import type { Step } from '../suite/tables.ts';

const given = [
  { _id: 1, n: 1 },
  { _id: 2, n: 2 },
];
const listed = (...entries: object[]): Step => [{ listCollections: 1, filter: { name: '<self>' } }, yields(...entries)];
const inserting = (...documents: object[]): Step[0] => ({ insert: '<self>', documents });
const indexing = (key: object, options = {}): Step[0] => ({
  createIndexes: '<self>',
  indexes: [{ key, name: 'mine', ...options }],
});

export const catalogCases = [
  steps('create and drop', [
    listed(),
    [{ create: '<self>' }],
    listed({
      type: 'collection',
      info: { readOnly: false, uuid: any('binData') },
      idIndex: { v: 2, key: { _id: 1 }, name: '_id_' },
    }),
    [{ create: '<self>', capped: true, size: 4096 }, fails(48)],
    [{ drop: '<self>' }, { nIndexesWas: 1 }],
    listed(),
    [{ create: 'a$b' }, fails(73)],
  ]),
  steps(
    'create and drop may be repeated',
    [[{ create: '<self>' }], [{ create: '<self>' }], [{ drop: '<other>' }]],
    since('7.0'),
  ),
  scenario('listDatabases shows a database until dropDatabase', async ({ ownDatabase, admin }) => {
    const db = ownDatabase();
    const listing = { listDatabases: 1, nameOnly: true, filter: { name: db.databaseName } };
    await db.createCollection('one');
    same((await admin(listing)).databases, [{ name: db.databaseName }]);
    await db.dropDatabase();
    same((await admin(listing)).databases, []);
  }),
  steps(
    'renameCollection replaces its target only when told to',
    [
      [{ create: '<other>' }],
      [{ renameCollection: '<db>.<self>', to: '<db>.<other>', $db: 'admin' }, fails(48)],
      [{ renameCollection: '<db>.<self>', to: '<db>.<other>', dropTarget: true, $db: 'admin' }],
      holds(given, '<other>'),
      listed(),
    ],
    { given },
  ),
  steps('a validator refuses documents until collMod turns it off', [
    [{ create: '<self>', validator: { $jsonSchema: { required: ['n'] } } }],
    [
      inserting({ _id: 1 }),
      {
        n: 0,
        writeErrors: [
          {
            code: 121,
            errInfo: { failingDocumentId: 1, details: { schemaRulesNotSatisfied: [{ missingProperties: ['n'] }] } },
          },
        ],
      },
    ],
    [{ collMod: '<self>', validationLevel: 'off' }],
    [inserting({ _id: 1 }), { n: 1 }],
  ]),
  steps(
    'a view is a pipeline that cannot be written to',
    [
      [{ create: '<other>', viewOn: '<self>', pipeline: [{ $match: { n: 2 } }] }],
      holds([given[1]], '<other>'),
      [{ insert: '<other>', documents: [{}] }, fails(166)],
    ],
    { given },
  ),
  steps("a collection's collation is the default of its queries", [
    [{ create: '<self>', collation: { locale: 'fr', strength: 1 } }],
    [inserting({ _id: 'Côte' })],
    [{ count: '<self>', query: { _id: 'cote' } }, { n: 1 }],
    [inserting({ _id: 'COTE' }), fails(11000)],
  ]),
  steps('a capped collection forgets its oldest', [
    [{ create: '<self>', capped: true, size: 4096, max: 2 }],
    [inserting(...given)],
    [inserting({ _id: 3 })],
    holds([given[1], { _id: 3 }]),
  ]),
  steps(
    'convertToCapped keeps the documents',
    [[{ convertToCapped: '<self>', size: 4096 }], listed({ options: { capped: true } }), holds(given)],
    { given },
  ),
  steps(
    'cloneCollectionAsCapped copies them',
    [[{ cloneCollectionAsCapped: '<self>', toCollection: '<other>', size: 4096 }], holds(given, '<other>')],
    { given },
  ),
  steps('a time series needs its time field', [
    [{ create: '<self>', timeseries: { timeField: 't', metaField: 'm' } }],
    listed({ type: 'timeseries', options: { timeseries: { granularity: 'seconds' } } }),
    [inserting({ _id: 1, t: date('2024-05-01'), m: 'a' })],
    [inserting({ _id: 2 }), fails(2)],
    holds([{ _id: 1, t: date('2024-05-01'), m: 'a' }]),
  ]),
  steps('a clustered collection is in order of _id', [
    [{ create: '<self>', clusteredIndex: { key: { _id: 1 }, unique: true } }],
    [inserting(given[1], given[0])],
    [{ find: '<self>', hint: { $natural: 1 } }, yields(...given)],
  ]),
];

const explaining = (filter: object): Step[0] => ({ explain: { find: '<self>', filter }, verbosity: 'executionStats' });

export const indexCases = [
  steps(
    'createIndexes, listIndexes and dropIndexes',
    [
      [indexing({ n: -1 }), { numIndexesBefore: 1, numIndexesAfter: 2 }],
      [indexing({ n: -1 }), { numIndexesBefore: 2, numIndexesAfter: 2 }],
      [indexing({ n: 1 }), fails(86)],
      [indexing({ n: -1 }, { name: 'another' }), fails(85)],
      [{ listIndexes: '<self>' }, yields({ name: '_id_' }, { v: 2, key: { n: -1 }, name: 'mine' })],
      [{ dropIndexes: '<self>', index: 'mine' }, { nIndexesWas: 2 }],
      [{ dropIndexes: '<self>', index: 'mine' }, fails(27)],
      [{ dropIndexes: '<self>', index: '_id_' }, fails(72)],
      [{ listIndexes: '<other>' }, fails(26)],
    ],
    { given },
  ),
  scenario('a duplicate key names its index and value', async ({ collection }) => {
    await collection.createIndex({ mail: 1 }, { unique: true });
    await collection.insertOne({ mail: 'a' });
    const { keyPattern, keyValue, message } = await rejects(collection.insertOne({ mail: 'a' }), 11000);
    same([keyPattern, keyValue], [{ mail: 1 }, { mail: 'a' }]);
    includes(
      message,
      `E11000 duplicate key error collection: ${collection.namespace} index: mail_1 dup key: { mail: "a" }`,
    );
  }),
  steps('a unique index counts a missing field as null', [
    [indexing({ n: 1 }, { unique: true })],
    [inserting({}, { n: null }), fails(11000)],
  ]),
  steps('a sparse one does not', [[indexing({ n: 1 }, { unique: true, sparse: true })], [inserting({}, {}), { n: 2 }]]),
  steps('a partial one holds only what matches', [
    [indexing({ n: 1 }, { unique: true, partialFilterExpression: { n: { $gt: 5 } } })],
    [inserting({ n: 1 }, { n: 1 }, { n: 6 }), { n: 3 }],
    [inserting({ n: 6 }), fails(11000)],
  ]),
  steps('a compound index refuses parallel arrays', [
    [indexing({ a: 1, b: 1 })],
    [inserting({ a: [1], b: [2] }), fails(171)],
  ]),
  steps('a hashed index finds by equality', [
    [indexing({ n: 'hashed' })],
    [inserting(...given)],
    [{ find: '<self>', filter: { n: 2 }, hint: 'mine' }, yields(given[1])],
  ]),
  steps('collMod changes a time to live', [
    [indexing({ at: 1 }, { expireAfterSeconds: 60 })],
    [{ collMod: '<self>', index: { name: 'mine', expireAfterSeconds: 90 } }],
    [{ listIndexes: '<self>' }, yields({ name: '_id_' }, { expireAfterSeconds: any('number') })],
  ]),
  steps(
    'explain shows that an index saves reading, unless it is hidden',
    [
      [indexing({ n: 1 })],
      [explaining({ n: 2 }), { executionStats: { nReturned: 1, totalKeysExamined: 1, totalDocsExamined: 1 } }],
      [{ collMod: '<self>', index: { name: 'mine', hidden: true } }],
      [explaining({ n: 2 }), { executionStats: { nReturned: 1, totalKeysExamined: 0, totalDocsExamined: 2 } }],
    ],
    { given },
  ),
  steps(
    'index filters are set, listed and cleared',
    [
      [{ planCacheSetFilter: '<self>', query: { n: 1 }, indexes: [{ _id: 1 }] }],
      [{ planCacheListFilters: '<self>' }, { filters: [{ query: { n: 1 }, indexes: [{ _id: 1 }] }] }],
      [{ planCacheClearFilters: '<self>' }],
      [{ planCacheListFilters: '<self>' }, { filters: [] }],
      [{ planCacheClear: '<self>' }],
      [{ planCacheClear: '<self>', sort: { n: 1 } }, fails(2)],
    ],
    { given },
  ),
  steps('a replica set refuses reIndex', [[{ reIndex: '<self>' }, fails(20)]], { given, replicaSet: true }),
];
