import test from 'ava';
import { sharedClient } from '../deployment.test-data.ts';

const client = await sharedClient();

let collections = 0;
async function indexed(docs, key: object = { a: 'text' }, options = {}) {
  const c = client.db('text').collection(`c${++collections}`);
  await c.createIndex(key, options);
  await c.insertMany(docs.map((doc, _id) => ({ _id, ...(typeof doc === 'string' ? { a: doc } : doc) })));
  return c;
}

const text = ($search, options?) => ({ $text: { $search, ...options } });
const ids = async (c, filter) => (await c.find(filter).sort({ _id: 1 }).toArray()).map(({ _id }) => _id);
const scores = async (c, filter) =>
  (
    await c
      .find(filter)
      .project({ s: { $meta: 'textScore' } })
      .sort({ _id: 1 })
      .toArray()
  ).map(({ s }) => s);

test('terms, phrases, negation, case and diacritics', async (t) => {
  const c = await indexed(['Coffee', 'coffee cake', 'the coffee shops', 'Café crème', "John's well-known dogs"]);
  const table = [
    ['shopping cakes', [1, 2]],
    ['the', []],
    ['"coffee sh" cake', [2]],
    ['coffee -cake', [0, 2]],
    ['coffee - cake', [0, 1, 2]],
    ['coffee -"the coffee"', [0, 1]],
    ['-cake', []],
    ['john', [4]],
    ['badly-known', [4]],
    ['"CAFE CREME"', [3]],
    ['Coffee', [0], { $caseSensitive: true }],
    ['cafe', [], { $diacriticSensitive: true }],
    ['shops', [], { $language: 'none' }],
  ];
  for (const [search, expected, options] of table)
    t.deepEqual(await ids(c, text(search, options)), expected, String(search));
});

test('scores are those of MongoDB', async (t) => {
  const c = await indexed([
    'coffee',
    'coffee coffee cake',
    'the coffee shops',
    { a: ['coffee', 'tea coffee'] },
    'cake',
  ]);
  t.deepEqual(await scores(c, text('coffee cake')), [1, 1.9166666666666665, 0.75, 1.75, 1.1]);
  const weighted = await indexed([{ p: [{ q: 'cat' }, { r: 'cats' }] }], { '$**': 'text' }, { weights: { 'p.q': 5 } });
  t.deepEqual(await scores(weighted, text('cat')), [6.5]);
});

test('a document chooses its language', async (t) => {
  const c = await indexed([{ a: 'les chevaux', language: 'french' }, { a: 'книгами', language: 'ru' }, 'les chevaux']);
  t.deepEqual(await ids(c, text('cheval', { $language: 'fr' })), [0]);
  t.deepEqual(await ids(c, text('les')), [2]);
  t.deepEqual(await ids(c, text('книга', { $language: 'russian' })), [1]);
  await t.throwsAsync(c.insertOne({ language: 'klingon' }), { code: 17262 });
});

test('writes keep the index up, and store no score', async (t) => {
  const c = await indexed(['red cat', 'red dog', 'blue dog']);
  t.is((await c.updateMany(text('red'), [{ $set: { a: { $concat: ['$a', ' fish'] } } }])).modifiedCount, 2);
  await c.updateOne(text('cat'), { $set: { a: 'bird' } });
  await c.deleteOne(text('blue'));
  t.deepEqual(await ids(c, text('fish dog cat')), [1]);
  t.deepEqual(await scores(c, { $or: [text('bird'), { _id: 1 }] }), [1.1, undefined]);
});

test('a cursor skips a document that lost its terms meanwhile', async (t) => {
  const c = await indexed(['cat', 'cat', 'cat', 'cat']);
  const cursor = c.find(text('cat'), { batchSize: 1 });
  t.is((await cursor.next())._id, 3);
  await c.updateOne({ _id: 0 }, { $set: { a: 'dog' } });
  t.deepEqual(
    (await cursor.toArray()).map(({ _id }) => _id),
    [2, 1],
  );
});

test('a compound index needs an equality on its prefix', async (t) => {
  const c = await indexed(
    [
      { x: 1, a: 'cat' },
      { x: 2, a: 'cat' },
    ],
    { x: 1, a: 'text' },
  );
  t.like((await c.indexes())[1], { key: { x: 1, _fts: 'text', _ftsx: 1 }, weights: { a: 1 }, textIndexVersion: 3 });
  t.deepEqual(await ids(c, { x: 2, ...text('cat') }), [1]);
  await t.throwsAsync(ids(c, text('cat')), { code: 291 });
  await t.throwsAsync(c.insertOne({ x: [1] }), { code: 201 });
  await t.throwsAsync(c.createIndex({ b: 'text' }), { code: 67 });
});

test('$text is refused where it cannot be planned', async (t) => {
  const c = await indexed(['cat']);
  await t.throwsAsync(ids(c, { $nor: [text('cat')] }), { code: 2 });
  await t.throwsAsync(ids(c, { $and: [text('cat'), text('dog')] }), { code: 2 });
  await t.throwsAsync(ids(c, { $or: [text('cat'), { unindexed: 1 }] }), { code: 291 });
  await t.throwsAsync(c.aggregate([{ $skip: 1 }, { $match: text('cat') }]).toArray(), { code: 17313 });
  await c.dropIndexes();
  await t.throwsAsync(ids(c, text('cat')), { code: 27 });
});

test('scores and ranks fuse', async (t) => {
  const c = await indexed([
    { a: 'cat', n: 0 },
    { a: 'cat dog', n: 4 },
    { a: 'dog', n: 4 },
    { a: 'fish', n: 1 },
  ]);
  const fused = async (stage) =>
    (await c.aggregate([stage, { $project: { s: { $meta: 'score' } } }]).toArray()).map(({ _id, s }) => [_id, s]);
  const words = [{ $match: text('cat') }, { $sort: { s: { $meta: 'textScore' } } }];

  const ranked = {
    input: { pipelines: { words, n: [{ $sort: { n: -1 } }, { $limit: 3 }] } },
    combination: { weights: { n: 2 } },
  };
  t.deepEqual(await fused({ $rankFusion: ranked }), [
    [1, 2 / 61 + 1 / 62],
    [2, 2 / 61],
    [3, 2 / 63],
    [0, 1 / 61],
  ]);

  const $score = { score: '$n', normalization: 'minMaxScaler', weight: 0.5 };
  t.deepEqual(await fused({ $score }), [
    [0, 0],
    [1, 0.5],
    [2, 0.5],
    [3, 0.125],
  ]);

  const input = { pipelines: { words, n: [{ $score }] }, normalization: 'none' };
  t.deepEqual(await fused({ $scoreFusion: { input } }), [
    [1, 0.625],
    [0, 0.55],
    [2, 0.25],
    [3, 0.0625],
  ]);
  const combination = { method: 'expression', expression: { $max: ['$$words', '$$n'] } };
  t.deepEqual(await fused({ $scoreFusion: { input, combination } }), [
    [0, 1.1],
    [1, 0.75],
    [2, 0.5],
    [3, 0.125],
  ]);
  await t.throwsAsync(fused({ $rankFusion: { input: { pipelines: { p: [{ $limit: 1 }] } } } }), { code: 9191100 });
});
