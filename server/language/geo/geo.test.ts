import test from 'ava';
import fc from 'fast-check';
import { MongoClient } from 'mongodb';
import { startServer } from '../../index.ts';
import { Code } from '../../values/index.ts';
import { compileFilter } from '../match/index.ts';
import { doc, testContext } from '../testing.ts';

const server = await startServer();
const client = new MongoClient(server.uri);
test.after.always(async () => {
  await client.close();
  await server.stop();
});

const point = (x, y) => ({ type: 'Point', coordinates: [x, y] });
const line = (...coordinates) => ({ type: 'LineString', coordinates });
const polygon = (...coordinates) => ({ type: 'Polygon', coordinates });
const pairs = (...numbers) => numbers.flatMap((x, i) => (i % 2 ? [] : [[x, numbers[i + 1]]]));
const ring = (...numbers) => pairs(...numbers, numbers[0], numbers[1]);
const square = (low, high) => ring(low, low, high, low, high, high, low, high);
const crs = { type: 'name', properties: { name: 'urn:x-mongodb:crs:strictwinding:EPSG:4326' } };
const within = ($geometry) => ({ $geoWithin: { $geometry } });
const intersects = ($geometry) => ({ $geoIntersects: { $geometry } });
const near = (x, y, more = {}) => ({ $near: { $geometry: point(x, y), ...more } });

const FRAME = polygon(square(0, 10), square(4, 6));
const ALL_BUT_A_SQUARE = { ...polygon(square(0, 10).toReversed()), crs };

for (const [title, condition, inside, outside] of [
  [
    'a hole',
    within(FRAME),
    [[1, 1], point(4, 4), polygon(square(1, 3))],
    [[5, 5], polygon(square(3, 7)), line([1, 5], [9, 5])],
  ],
  ['an edge and a vertex', within(FRAME), [[0, 0], [10, 5], [10, 10], FRAME], [[10.00001, 5]]],
  ['edges that bow to the pole', within(polygon(ring(0, 40, 60, 40, 60, 50, 0, 50))), [[30, 52]], [[30, 41]]],
  ['the antimeridian', within(polygon(ring(170, -5, -170, -5, -170, 5, 170, 5))), pairs(180, 0, -175, 0), [[0, 0]]],
  ['a pole', within(polygon(ring(0, 80, 120, 80, -120, 80))), pairs(0, 90, 77, 89), [[0, -90]]],
  ['a big polygon', within(ALL_BUT_A_SQUARE), [[-120, 3], polygon(square(20, 30))], [[5, 5], polygon(square(-1, 11))]],
  [
    'every part',
    within(FRAME),
    [{ type: 'MultiPoint', coordinates: pairs(1, 1, 2, 2) }],
    [{ type: 'MultiPoint', coordinates: pairs(1, 1, 5, 5) }],
  ],
  ['an array of places', within(FRAME), [pairs(5, 5, 1, 1), [point(1, 1)]], [pairs(5, 5, 20, 20), [], 'a', {}]],
  [
    'intersections',
    intersects(FRAME),
    [line([-1, 5], [11, 5]), polygon(square(-5, 15))],
    [polygon(square(4.5, 5.5)), polygon(ring(10, 0, 12, 0, 10, 10))],
  ],
  ['a line', intersects(line([0, 0], [0, 10])), [[0, 5], line([-1, 5], [1, 5]), line([0, 10], [5, 5])], [[0.001, 5]]],
  [
    '$box',
    { $geoWithin: { $box: pairs(200, 2, 0, 0) } },
    [[200, 2], { x: 1, y: 1 }, point(1, 1)],
    [[1, 3], line([0, 0], [1, 1])],
  ],
  ['$center', { $within: { $center: [[0, 0], 5] } }, pairs(3, 4, 0, -5), [[4, 4]]],
  [
    '$polygon',
    { $geoWithin: { $polygon: pairs(0, 0, 10, 10, 10, 0) } },
    pairs(0, 0, 5, 0, 10, 5, 6, 5),
    pairs(5, 5, 4, 5),
  ],
  [
    '$centerSphere',
    { $geoWithin: { $centerSphere: [[180, 0], 0.1] } },
    [[-176, 0], line([179, 0], [-179, 1])],
    [[170, 0], [181, 0], line([179, 0], [170, 0])],
  ],
]) {
  test(`matches: ${title}`, (t) => {
    const { matches } = compileFilter(doc({ at: condition }), testContext());
    for (const at of inside) t.true(matches(doc({ at })), JSON.stringify(at));
    for (const at of outside) t.false(matches(doc({ at })), JSON.stringify(at));
  });
}

test('invalid shapes and misplaced operators are refused', (t) => {
  const shapes = [
    point(181, 0),
    line([1, 1], [1, 1]),
    polygon(pairs(0, 0, 1, 0, 1, 1, 0, 1)),
    polygon(ring(0, 0, 2, 2, 2, 0, 0, 2)),
    polygon(square(0, 1), square(2, 3)),
    polygon(square(0, 9), square(1, 4), square(3, 6)),
    polygon(square(0, 9), square(1, 8), square(3, 6)),
    { ...FRAME, crs },
    { ...point(0, 0), crs },
  ];
  for (const filter of [
    ...shapes.map((shape) => ({ at: intersects(shape) })),
    { at: within(point(0, 0)) },
    { at: { $not: near(0, 0) } },
    { $or: [{ at: near(0, 0) }, {}] },
    { a: near(0, 0), b: near(0, 0) },
  ]) {
    const compile = () => compileFilter(doc(filter), testContext(), { near: true });
    t.throws(compile, { code: Code.BadValue }, JSON.stringify(filter));
  }
});

let collections = 0;
async function indexed(key, places, options = {}) {
  const collection = client.db('geo').collection(`c${++collections}`);
  await collection.createIndex(key, options);
  await collection.insertMany(places.map((at, _id) => ({ _id, at, odd: _id % 2 })));
  return collection;
}
const idsOf = async (cursor) => (await cursor.toArray()).map(({ _id }) => _id);

test('an index refuses bad geometry on insert, update and build', async (t) => {
  const sphere = await indexed({ at: '2dsphere' }, [point(0, 0), null]);
  await t.throwsAsync(sphere.insertOne({ at: [0, 91] }), { code: 16755 });
  await t.throwsAsync(sphere.updateOne({ _id: 0 }, { $set: { 'at.type': 'Polygon' } }), { code: 16755 });
  await t.throwsAsync(sphere.createIndex({ at: '2d' }), { code: 16804 });
  t.deepEqual(await idsOf(sphere.find().hint({ at: '2dsphere' })), [0]);
  const plane = await indexed({ at: '2d' }, [[0, 0]], { min: 0, max: 10 });
  await t.throwsAsync(plane.insertOne({ at: [-1, 0] }), { code: 13027 });
});

test('$geoNear gives the distance to the closest location, to the last digit', async (t) => {
  const places = await indexed({ at: '2dsphere' }, [point(2, 0), [1, 0], polygon(square(-1, 1))]);
  const found = (options) =>
    places.aggregate([{ $geoNear: { distanceField: 'd', ...options } }, { $project: { d: 1, hit: 1 } }]).toArray();
  t.deepEqual(await found({ near: point(0, 0), maxDistance: 111318.84502145034 }), [
    { _id: 2, d: 0 },
    { _id: 1, d: 111318.84502145034 },
  ]);
  t.deepEqual(
    await found({ near: [0, 0], spherical: true, query: { odd: 1 }, includeLocs: 'hit', distanceMultiplier: 2 }),
    [{ _id: 1, d: 2 * 0.017453292519943295, hit: [1, 0] }],
  );
  await t.throwsAsync(found({ near: [0, 0] }), { code: Code.NoQueryExecutionPlans });
});

test('$geoNear takes its centre from each document of a $lookup', async (t) => {
  const places = await indexed({ at: '2d' }, pairs(0, 0, 3, 4, 3, 5));
  const pipeline = [
    { $geoNear: { near: '$$at', minDistance: 0.5 } },
    { $limit: 1 },
    { $set: { d: { $meta: 'geoNearDistance' } } },
  ];
  const joined = places.aggregate([
    { $lookup: { from: places.collectionName, let: { at: '$at' }, pipeline, as: 'next' } },
  ]);
  t.deepEqual(await joined.map(({ next }) => next[0].d).toArray(), [5, 1, 1]);
});

test('the query of a $geoNear reads the variables of a $lookup', async (t) => {
  const places = await indexed({ at: '2d' }, pairs(3, 0, 2, 0, 1, 0));
  const pipeline = [{ $geoNear: { near: [0, 0], query: { $expr: { $eq: ['$odd', '$$odd'] } } } }];
  const joined = places.aggregate([
    { $lookup: { from: places.collectionName, let: { odd: '$odd' }, pipeline, as: 'alike' } },
  ]);
  t.deepEqual(await joined.map(({ alike }) => alike.map(({ _id }) => _id)).toArray(), [[2, 0], [1], [2, 0]]);
});

test('$near reads little more than it returns, and its cursor skips what is deleted', async (t) => {
  const places = await indexed(
    { at: '2dsphere' },
    Array.from({ length: 900 }, (_, i) => [i % 30, Math.floor(i / 30)]),
  );
  const { executionStats } = await places
    .find({ at: near(0, 0) })
    .limit(3)
    .explain('executionStats');
  t.is(executionStats.executionStages.inputStage.stage, 'GEO_NEAR_2DSPHERE');
  t.true(executionStats.totalDocsExamined < 300);
  const cursor = places.find({ at: near(0, -0.1, { $maxDistance: 130_000 }) }).batchSize(1);
  t.is((await cursor.next())._id, 0);
  await places.deleteOne({ _id: 30 });
  t.deepEqual(await idsOf(cursor), [1]);
});

/** Places crowd round one of the spots where a grid is most likely to go wrong. */
const scene = fc
  .tuple(fc.constantFrom([0, 0], [180, 0], [0, 90], [45, 35.264], [-74, 40]), fc.constantFrom(1e-5, 0.01, 1, 12))
  .chain(([[x, y], step]) => {
    const offset = fc.integer({ min: -6, max: 6 }).map((steps) => steps * step);
    const place = fc
      .tuple(offset, offset)
      .map(([east, north]) => [x + east > 180 ? x + east - 360 : x + east, y + north > 90 ? y - north : y + north]);
    const triangle = fc.tuple(place, place, place).map((corners) => polygon([...corners, corners[0]]));
    const shape = fc.oneof(
      place,
      triangle,
      fc.tuple(place, place).map((ends) => line(...ends)),
    );
    const circle = fc.tuple(place, offset.map(Math.abs));
    const condition = fc.oneof(
      shape.map(intersects),
      triangle.map(within),
      triangle.map((small) => within({ ...small, crs })),
      circle.map(($center) => ({ $geoWithin: { $center } })),
      circle.map(([center, degrees]) => ({ $geoWithin: { $centerSphere: [center, (degrees * Math.PI) / 180] } })),
      fc.tuple(place, place).map(($box) => ({ $geoWithin: { $box } })),
    );
    const many = (item, length) => fc.array(item, { minLength: length, maxLength: length });
    return fc.tuple(many(fc.oneof(place, shape, many(place, 2)), 260), many(condition, 10), place);
  });

test('a geospatial index never changes which documents a query returns', async (t) => {
  let found = 0;
  const keys = fc.constantFrom({ at: '2dsphere' }, { odd: -1, at: '2dsphere' }, { at: '2d' }, { at: '2d', odd: 1 });
  const property = fc.asyncProperty(keys, scene, async (key, [places, conditions, center]) => {
    const collection = await indexed(key, [center]);
    const refusals = (error) => t.truthy(error.writeErrors);
    await collection
      .insertMany(
        places.map((at, i) => ({ _id: i + 1, at, odd: i % 2 })),
        { ordered: false },
      )
      .catch(refusals);
    await collection.updateMany({ _id: { $mod: [17, 0] } }, { $set: { at: center } });
    await collection.deleteMany({ _id: { $mod: [19, 0] } });
    const outcome = (filter, hint) =>
      idsOf(collection.find(filter, { hint, sort: { _id: 1 } })).catch(({ code }) => code);
    for (const [i, at] of conditions.entries()) {
      const filter = i % 3 ? { at, odd: { $gte: i % 2 } } : { $or: [{ at }, { at: conditions.at(i - 1) }] };
      const scanned = await outcome(filter, { $natural: 1 });
      t.deepEqual(await outcome(filter, undefined), scanned, JSON.stringify(filter));
      found += scanned.length ?? 0;
    }
    const stage = {
      near: center,
      spherical: key.at === '2dsphere' || center[0] > 0,
      query: { odd: { $gte: 0 } },
      distanceField: 'd',
    };
    const distances = await collection
      .aggregate([{ $geoNear: stage }])
      .map(({ d }) => d)
      .toArray();
    t.is(distances.length, await collection.countDocuments());
    t.deepEqual(
      distances,
      distances.toSorted((a, b) => a - b),
    );
  });
  await fc.assert(property, { seed: 5, numRuns: 8, endOnFailure: true });
  t.true(found > 500);
});
