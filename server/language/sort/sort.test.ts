import test from 'ava';
import fc from 'fast-check';
import { BSON_UNDEFINED, Doc } from '../../values/index.ts';
import { PAUSE } from '../stream.ts';
import { doc, testContext, value } from '../testing.ts';
import { compileSort } from './index.ts';

const sortOf = (spec) => compileSort(doc(spec), testContext());

for (const [spec, input, key] of [
  [{ a: 1 }, {}, [null]],
  [{ a: 1 }, { a: [] }, [BSON_UNDEFINED]],
  [{ a: 1 }, { a: [3, 1, 2] }, [1]],
  [{ a: -1 }, { a: [3, [1], 2] }, [[1]]],
  [{ 'a.b': 1 }, { a: [1, { b: 2 }] }, [null]],
  [{ 'a.b': -1 }, { a: [[{ b: 2 }]] }, [null]],
  [{ 'a.0': 1 }, { a: [[2, 1], 0] }, [[2, 1]]],
  [
    { 'a.x': 1, 'a.y': 1 },
    {
      a: [
        { x: 1, y: 9 },
        { x: 2, y: 1 },
      ],
    },
    [1, 9],
  ],
]) {
  test(`the key of ${JSON.stringify(input)} by ${JSON.stringify(spec)}`, (t) => {
    t.deepEqual(sortOf(spec).keyOf(doc(input)), value(key));
  });
}

for (const [spec, code, input = {}] of [
  [{ a: 'asc' }, 15974],
  [{ a: 2 }, 15975],
  [{ a: { $add: 1 } }, 17312],
  [{ a: { $meta: 'recordId' } }, 31138],
  [{ a: 1, b: 1 }, 2, { a: [1], b: [1] }],
  [{ 'a.0': 1 }, 16746, { a: [{ 0: 1 }] }],
]) {
  test(`${JSON.stringify(spec)} fails with ${code}`, (t) => {
    t.throws(() => sortOf(spec).keyOf(doc(input)), { code });
  });
}

test('a field cannot be named twice', (t) => {
  const spec = Doc.fromEntries([
    ['a', 1],
    ['a', -1],
  ]);
  t.throws(() => compileSort(spec, testContext()), { code: 7472500 });
});

test('with or without a limit, the order is the stable order of the keys', (t) => {
  const key = fc.oneof(
    fc.integer({ min: -3, max: 3 }),
    fc.constantFrom(0.5, NaN, 1n, null, 'x', new Date(0), new Date(2), [2, 0]),
  );
  const property = fc.property(
    fc.array(key, { size: 'large' }),
    fc.constantFrom(1, -1),
    fc.constantFrom(1, 5, undefined),
    (keys, a, limit) => {
      const sort = sortOf({ a });
      const docs = keys.map((item, _id) => doc({ _id, a: item }));
      const expected = docs.toSorted((x, y) => sort.compareKeys(sort.keyOf(x), sort.keyOf(y))).slice(0, limit);
      const ids = (list) => list.filter((item) => item !== PAUSE).map((item) => item.get('_id'));
      t.deepEqual(ids([...sort.sort(docs, limit)]), ids(expected));
    },
  );
  fc.assert(property, { seed: 1, numRuns: 40 });
});
