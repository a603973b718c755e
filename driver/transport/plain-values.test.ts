import test from 'ava';
import { Binary, Code, DBRef, Decimal128, Double, Long, MinKey, ObjectId, Timestamp, UUID } from 'bson';
import { deserialize, serialize } from 'bson';
import { readPlainValues } from './plain-values.ts';
import { Serializer } from './serializer.ts';

const longs = [0n, -1n, 2n ** 53n, 2n ** 53n + 1n, -(2n ** 53n), -(2n ** 53n) - 1n, 2n ** 63n - 1n, -(2n ** 63n)];

const USUAL = {
  scalars: { text: 'é\0\ufffd', long: 'x'.repeat(99), int: -7, none: null, yes: true, 2: 'a name like an index' },
  doubles: { all: [0.5, -0, NaN, Infinity, new Double(1)] },
  longs: { all: longs.map((value) => Long.fromBigInt(value)) },
  dates: { all: [new Date(0), new Date(-1), new Date(8.64e15)] },
  classes: { id: new ObjectId(), time: new Timestamp({ t: 2 ** 32 - 1, i: 1 }), cost: new Decimal128('1.10') },
  binaries: { uuid: new UUID(), all: [0, 2, 3, 4, 128].map((subtype) => new Binary(Buffer.from('abc'), subtype)) },
  nesting: { a: [[], {}, [{ b: [1] }]], $clusterTime: { $id: 1 } },
};

const UNUSUAL = {
  regex: { a: [/x/i] },
  code: { a: new Code('1', { b: 1 }) },
  bound: { a: new MinKey() },
  reference: { a: new DBRef('c', new ObjectId()) },
  prototype: JSON.parse('{ "__proto__": { "a": 1 } }'),
};

for (const [name, document] of Object.entries(USUAL)) {
  test(`reads ${name} as bson does`, (t) => {
    const bytes = serialize(document);
    t.deepEqual(readPlainValues(bytes), deserialize(bytes));
  });
}

for (const [name, document] of Object.entries(UNUSUAL)) {
  test(`leaves a ${name} to bson`, (t) => {
    const bytes = serialize(document);
    t.is(readPlainValues(bytes), undefined);
    t.deepEqual(new Serializer().decode(bytes).values, deserialize(bytes));
  });
}
