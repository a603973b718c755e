// What MongoDB's Java driver shows in its quick tour and its collection reference, and two questions from its users.
import { Filters, Projections, Sorts, Updates } from '../../driver/index.ts';
import { scenario } from '../suite/case.ts';
import type { Case, Context } from '../suite/case.ts';
import { any, date, fails, includes, rejects, same, sameSet } from '../suite/expect.ts';
import { contents, filters, finds, pipelines } from '../suite/tables.ts';

type Collection = Context['collection'];

const INTRODUCTION = { name: 'MongoDB', type: 'database', count: 1, info: { x: 203, y: 102 } };
const range = (from: number, to: number): number[] => Array.from({ length: to - from }, (_, i) => from + i);

function on(documents: () => object[]): (name: string, run: (collection: Collection) => Promise<void>) => Case {
  return (name, run) =>
    scenario(name, async ({ collection }) => {
      await collection.insertMany(documents());
      await run(collection);
    });
}

const tour = on(() => [{ ...INTRODUCTION }, ...range(0, 100).map((i) => ({ i }))]);
const numbers = (collection: Collection, filter: object): Promise<unknown[]> =>
  collection
    .find(filter)
    .map(({ i }) => i)
    .toArray();

const BULK = [
  ...[4, 5, 6].map((_id) => ({ insertOne: { document: { _id } } })),
  { updateOne: { filter: { _id: 1 }, update: { $set: { x: 2 } } } },
  { deleteOne: { filter: { _id: 2 } } },
  { replaceOne: { filter: { _id: 3 }, replacement: { _id: 3, x: 4 } } },
];

const tourCases = [
  scenario('tour: insert a document', async ({ collection }) => {
    const { insertedId } = await collection.insertOne({ ...INTRODUCTION });
    same(await collection.findOne(), { _id: insertedId, ...INTRODUCTION });
  }),
  tour('tour: count', async (c) => same([await c.countDocuments(), await c.estimatedDocumentCount()], [101, 101])),
  tour('tour: the first document', async (c) =>
    same(await c.find().limit(1).next(), { _id: any('objectId'), ...INTRODUCTION }),
  ),
  tour('tour: every document', async (c) => {
    let seen = 0;
    for await (const document of c.find()) seen += Number('_id' in document);
    same(seen, 101);
  }),
  tour('tour: one by a filter', async (c) =>
    same(await c.findOne(Filters.eq('i', 71)), { _id: any('objectId'), i: 71 }),
  ),
  tour('tour: ranges', async (c) => {
    same(await numbers(c, Filters.gt('i', 50)), range(51, 100));
    same(await numbers(c, Filters.and(Filters.gt('i', 50), Filters.lte('i', 100))), range(51, 100));
  }),
  tour('tour: sort', async (c) =>
    includes(await c.find(Filters.exists('i')).sort(Sorts.descending('i')).limit(1).next(), { i: 99 }),
  ),
  tour('tour: project', async (c) =>
    same(await c.find().project(Projections.excludeId()).limit(1).next(), INTRODUCTION),
  ),
  tour('tour: update, then delete', async (c) => {
    includes(await c.updateOne(Filters.eq('i', 10), Updates.set('i', 110)), { matchedCount: 1, modifiedCount: 1 });
    includes(await c.updateMany(Filters.lt('i', 100), Updates.inc('i', 100)), { modifiedCount: 99 });
    includes(await c.deleteOne(Filters.eq('i', 110)), { deletedCount: 1 });
    includes(await c.deleteMany(Filters.gte('i', 100)), { deletedCount: 99 });
  }),
  ...[true, false].map((ordered) =>
    scenario(`tour: an ${ordered ? '' : 'un'}ordered bulk write`, async (context) => {
      await context.collection.insertMany([{ _id: 1 }, { _id: 2 }, { _id: 3 }]);
      const { insertedCount, modifiedCount, deletedCount } = await context.collection.bulkWrite(BULK, { ordered });
      same([insertedCount, modifiedCount, deletedCount], [3, 2, 1]);
      same(await contents(context), [{ _id: 1, x: 2 }, { _id: 3, x: 4 }, { _id: 4 }, { _id: 5 }, { _id: 6 }]);
    }),
  ),
];

const [LONG_AGO, CUTOFF, LATELY] = ['2019-01-01', '2022-01-01', '2024-01-01'].map(date);
const ALICE = Filters.eq('email', 'alice@example.com');
const users = on(() => [
  {
    _id: 1,
    name: 'Alice',
    email: 'alice@example.com',
    age: 30,
    city: 'Lima',
    status: 'active',
    active: true,
    created: 2,
    lastLogin: LATELY,
  },
  {
    _id: 2,
    name: 'Bob',
    age: 70,
    city: 'Lima',
    status: 'active',
    active: true,
    created: 3,
    lastLogin: LONG_AGO,
    role: 'admin',
  },
  {
    _id: 3,
    name: 'Charlie',
    age: 35,
    city: 'Kyiv',
    status: 'inactive',
    active: false,
    created: 1,
    lastLogin: LONG_AGO,
  },
]);
const names = (cursor: ReturnType<Collection['find']>): Promise<string[]> => cursor.map(({ name }) => name).toArray();

const referenceCases = [
  scenario('users: insert one, many, and the same many again', async ({ collection }) => {
    includes(await collection.insertOne({ name: 'Alice', age: 30 }), {
      acknowledged: true,
      insertedId: any('objectId'),
    });
    const pair = [
      { name: 'Bob', age: 25 },
      { name: 'Charlie', age: 35 },
    ];
    includes(await collection.insertMany(pair), { insertedCount: 2 });
    same((await rejects(collection.insertMany(pair, { ordered: false }), 11000)).writeErrors.length, 2);
  }),
  users('users: find', async (c) => {
    const adult = Filters.and(Filters.gte('age', 18), Filters.lt('age', 65), Filters.eq('active', true));
    same(await names(c.find()), ['Alice', 'Bob', 'Charlie']);
    same(await names(c.find(Filters.eq('status', 'active'))), ['Alice', 'Bob']);
    same(await names(c.find(adult)), ['Alice']);
    same(await names(c.find().sort(Sorts.descending('created')).limit(10)), ['Bob', 'Alice', 'Charlie']);
    includes(await c.findOne(ALICE), { name: 'Alice' });
  }),
  users('users: the fluent find', async (c) => {
    const cursor = c.find().filter(Filters.gt('age', 0)).sort(Sorts.ascending('age')).skip(1).limit(2).batchSize(1);
    same(await names(cursor.maxTimeMS(30_000).addCursorFlag('noCursorTimeout', true)), ['Charlie', 'Bob']);
  }),
  users('users: update', async (c) => {
    includes(await c.updateOne(ALICE, Updates.set('lastLogin', new Date())), { modifiedCount: 1 });
    includes(await c.updateMany(Filters.lt('lastLogin', CUTOFF), Updates.set('status', 'inactive')), {
      matchedCount: 2,
      modifiedCount: 1,
    });
    const several = Updates.combine(
      Updates.set('name', 'Alice Smith'),
      Updates.inc('loginCount', 1),
      Updates.currentDate('lastModified'),
    );
    await c.updateOne(Filters.eq('_id', 1), several);
    includes(await c.findOne(ALICE), { name: 'Alice Smith', loginCount: 1, lastModified: any('date') });
  }),
  users('users: upsert and replace', async (c) => {
    const { upsertedId } = await c.updateOne(Filters.eq('email', 'new@example.com'), Updates.set('name', 'New User'), {
      upsert: true,
    });
    const _id = upsertedId!;
    same(await c.findOne({ _id }), { _id: any('objectId'), email: 'new@example.com', name: 'New User' });
    await c.replaceOne({ _id }, { name: 'Newer' });
    same(await c.findOne({ _id }), { _id, name: 'Newer' });
  }),
  users('users: delete', async (c) => {
    includes(await c.deleteOne(Filters.eq('_id', 1)), { deletedCount: 1 });
    includes(await c.deleteMany(Filters.eq('status', 'inactive')), { deletedCount: 1 });
    same(await names(c.find()), ['Bob']);
  }),
  users('users: delete by two conditions', async (c) => {
    await c.deleteMany(Filters.and(Filters.lt('lastLogin', CUTOFF), Filters.ne('role', 'admin')));
    same(await names(c.find()), ['Alice', 'Bob']);
  }),
  users('users: count and distinct', async (c) => {
    same([await c.countDocuments({ active: true }), await c.countDocuments({}, { skip: 2, limit: 2 })], [2, 1]);
    sameSet(await c.distinct('city'), ['Kyiv', 'Lima']);
    sameSet(await c.distinct('age', Filters.eq('status', 'active')), [30, 70]);
  }),
];

const PATIENTS = { documents: [['p', 'q'], ['p', 'q', 'p'], []].map((pacientes, i) => ({ _id: i + 1, pacientes })) };
const duplicateCases = filters(PATIENTS, [
  [{ $expr: { $ne: [{ $size: '$pacientes' }, { $size: { $setDifference: ['$pacientes', []] } }] } }, [2]],
  [
    {
      $where:
        'this.pacientes.length != Object.keys(this.pacientes.reduce((seen, id) => Object.assign(seen, { [id.valueOf()]: null }), {})).length',
    },
    [2],
  ],
  [{ $in: { pacientes: 'p' } }, fails(2)],
]);

const CALLS = [
  { label: 'CT', loaded: 6 },
  { label: 'ET', loaded: 241 },
  { label: 'PT', loaded: 1 },
];
const CAMPAIGNS = {
  documents: [CALLS, CALLS.slice(0, 2)].map((callsByTimeZone, i) => ({
    _id: i + 1,
    skillID: 50296,
    activeCampaigns: [{ campaignId: 11371940, loaded: 259, callsByTimeZone }],
  })),
};
const ZONES = 'activeCampaigns.callsByTimeZone';
const PACIFIC = { skillID: 50296, 'activeCampaigns.campaignId': 11371940, [`${ZONES}.label`]: 'PT' };
const nestedCases = [
  // A projection keeps every element; only a pipeline picks out the one.
  ...finds(CAMPAIGNS, [
    [
      { filter: PACIFIC, projection: { [`${ZONES}.label`]: 1, [`${ZONES}.loaded`]: 1, _id: 0 } },
      [{ activeCampaigns: [{ callsByTimeZone: CALLS }] }],
    ],
  ]),
  ...pipelines(CAMPAIGNS, [
    [
      [{ $unwind: '$activeCampaigns' }, { $unwind: `$${ZONES}` }, { $match: PACIFIC }, { $replaceWith: `$${ZONES}` }],
      [CALLS[2]],
    ],
  ]),
  ...filters(CAMPAIGNS, [
    [{ $expr: { $in: ['PT', { $first: `$${ZONES}.label` }] } }, [1]],
    [{ $where: 'this.activeCampaigns.some((one) => one.callsByTimeZone.some((zone) => zone.label == "PT"))' }, [1]],
  ]),
];

export const exampleCases = [...tourCases, ...referenceCases, ...duplicateCases, ...nestedCases];
