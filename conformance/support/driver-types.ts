// What the driver's types must accept and refuse. The type checker runs this file; nothing else does.
import type * as Official from 'mongodb';
import {
  type Collection,
  type Filter,
  type WithId,
  Filters,
  type ObjectId,
  Projections,
  Sorts,
  Updates,
} from '../../driver/index.ts';

interface User {
  name: string;
  age: number;
  role: 'admin' | 'guest';
  tags: string[];
  seenAt?: Date;
  address: { city: string };
}

declare const users: Collection<User>;
declare const anything: Collection;
declare const official: Official.Collection<User>;
declare const officialAnything: Official.Collection;
declare const user: User;
declare function expectType<T>(value: T): void;

export async function accepted(): Promise<void> {
  users.find({
    name: /^A/,
    age: { $gte: 18 },
    tags: 'x',
    seenAt: null,
    'address.city': 'Oslo',
    $or: [{ role: 'admin' }],
  });
  users.find(Filters.and(Filters.eq('role', 'admin'), Filters.in('age', [1, 2]), Filters.not(Filters.size('tags', 0))));
  users.find(
    Filters.or(Filters.regex('name', '^A', 'i'), Filters.all('tags', ['x']), Filters.near('address.at', [0, 0])),
  );
  users.find().filter(Filters.exists('seenAt')).sort(Sorts.descending('age')).projection(Projections.excludeId());
  await users.updateOne(
    {},
    { $set: { age: 1, 'address.city': 'Rome' }, $push: { tags: { $each: ['a'] } }, $unset: { seenAt: '' } },
  );
  await users.updateMany(
    {},
    Updates.combine(Updates.set('role', 'guest'), Updates.inc('age', 1), Updates.currentDate('seenAt')),
  );
  await users.bulkWrite([
    { insertOne: { document: user } },
    { updateOne: { filter: {}, update: [{ $set: { age: 1 } }] } },
  ]);
  await anything.updateOne({ _id: 1, any: { $gt: 'thing' } }, Updates.push('list', 1));
  await official.updateOne(Filters.and(Filters.eq('role', 'admin'), Filters.gt('age', 1)), Updates.set('age', 2));
  official.find().sort(Sorts.ascending('age'));
  await users.updateOne(user, { $set: user, $setOnInsert: user });
  await anything.insertOne({ _id: 'text' });

  expectType<ObjectId>((await users.insertOne(user)).insertedId);
  expectType<(User & { _id: ObjectId })[]>(await users.find().toArray());
  expectType<Set<number>>(
    await users
      .find()
      .map(({ age }) => age)
      .into(new Set<number>()),
  );
  expectType<string[]>(await users.distinct('tags'));
  expectType<number | undefined>((await users.findOneAndDelete({}))?.age);
  expectType<number | undefined>((await users.findOneAndDelete({}, { includeResultMetadata: true })).value?.age);
  const names = users.withCodec({ encode: (name: string) => ({ ...user, name }), decode: ({ name }) => name });
  expectType<string | null>(await names.findOne({ age: 1 }));
}

export async function buildersSuitTheOfficialDriver(): Promise<void> {
  const update = Updates.combine(
    Updates.inc('age', 1),
    Updates.mul('age', 2),
    Updates.bitwiseOr('age', 1),
    Updates.max('age', 9),
    Updates.currentDate('seenAt'),
    Updates.unset('seenAt'),
    Updates.rename('name', 'title'),
    Updates.popLast('tags'),
    Updates.addToSet('tags', 'x'),
  );
  await official.updateOne(Filters.in('role', ['admin']), update);
  await official.updateOne({}, Updates.combine(Updates.pushEach('tags', ['x']), Updates.pull('tags', 'y')));
  await officialAnything.updateOne(Filters.not(Filters.regex('name', '^A')), update);
  await officialAnything.updateOne({}, Updates.inc('age', 1));
  await officialAnything.updateOne({}, Updates.currentDate('seenAt'));
  await officialAnything.updateOne({}, Updates.currentTimestamp('seenAt'));
}

export async function refused(): Promise<void> {
  // @ts-expect-error -- a misspelt field
  users.find({ nmae: 'Ann' });
  // @ts-expect-error -- a value of the wrong type
  users.find({ age: { $gt: '18' } });
  // @ts-expect-error -- the same, from a builder
  users.find(Filters.gt('age', '18'));
  // @ts-expect-error -- a misspelt field, from a builder
  users.find(Filters.eq('nmae', 'Ann'));
  // @ts-expect-error -- a misspelt field, within a clause
  users.find(Filters.and(Filters.eq('age', 1), Filters.eq('nmae', 'Ann')));
  // @ts-expect-error -- a missing field
  await users.insertOne({ name: 'Ann' });
  // @ts-expect-error -- an update without an operator
  await users.updateOne({}, { age: 1 });
  // @ts-expect-error -- arithmetic on a string
  await users.updateOne({}, { $inc: { name: 1 } });
  // @ts-expect-error -- an item of the wrong type
  await users.updateOne({}, Updates.push('tags', 1));
  // @ts-expect-error -- a value outside a union, among other updates
  await users.updateOne({}, Updates.combine(Updates.inc('age', 1), Updates.set('role', 'owner')));
  // @ts-expect-error -- a misspelt field in an update
  await users.updateOne({}, Updates.set('nmae', 'Ann'));
  // @ts-expect-error -- a misspelt option
  await users.findOneAndDelete({}, { srot: { age: 1 } });
}

/** Code that is generic over the schema can still use a collection. */
export function generic<T extends { name: string }>(
  collection: Collection<T>,
  filter: Filter<T>,
): Promise<WithId<T>[]> {
  return collection.find(filter).toArray();
}
