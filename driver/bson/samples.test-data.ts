// Seeded inputs for the tests of this layer and of the server's codec.
import { Binary, BSONRegExp, BSONSymbol, Code, Decimal128, Double, Int32, Long, MaxKey, MinKey } from 'bson';
import { ObjectId, serialize, Timestamp, type Document } from 'bson';
import fc from 'fast-check';

const texts = fc.oneof(fc.string({ maxLength: 70, size: 'max' }), fc.string({ unit: 'binary' }));
const cStrings = texts.map((text) => text.replaceAll('\0', ''));
// The `bson` package gives a meaning to some names that start with these.
const names = cStrings.filter((name) => !/^[$_]/.test(name));
const int64s = fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n });
const uint32s = fc.nat({ max: 2 ** 32 - 1 });

const scalars = fc.oneof(
  texts,
  fc.boolean(),
  fc.date({ noInvalidDate: true }),
  fc.constantFrom(null, new MinKey(), new MaxKey()),
  fc.integer().map((value) => new Int32(value)),
  fc.double({ noNaN: true }).map((value) => new Double(value)),
  int64s.map((value) => Long.fromBigInt(value)),
  fc.tuple(int64s, fc.integer({ min: -99, max: 99 })).map(([digits, power]) => new Decimal128(`${digits}E${power}`)),
  fc.uint8Array({ minLength: 12, maxLength: 12 }).map((bytes) => new ObjectId(bytes)),
  fc
    .tuple(fc.uint8Array({ maxLength: 70, size: 'max' }), fc.constantFrom(0, 2, 128))
    .map((parts) => new Binary(...parts)),
  fc.tuple(cStrings, fc.subarray([...'imsx'])).map(([pattern, options]) => new BSONRegExp(pattern, options.join(''))),
  fc.record({ t: uint32s, i: uint32s }).map((parts) => new Timestamp(parts)),
  texts.map((text) => new Code(text)),
  texts.map((text) => new BSONSymbol(text)),
);

export const documents = fc.letrec<{ document: Document; value: unknown }>((tie) => ({
  document: fc.dictionary(names, tie('value'), { maxKeys: 5, noNullPrototype: true }),
  value: fc.oneof(
    { maxDepth: 3 },
    { arbitrary: scalars, weight: 8 },
    tie('document'),
    fc.array(tie('value'), { maxLength: 12, size: 'max' }),
    fc.tuple(texts, tie('document')).map(([code, scope]) => new Code(code, scope)),
  ),
})).document;

/** Valid documents with a few bytes overwritten, and now and then cut short. */
export function damagedBytes(count: number): Buffer[] {
  const originals = fc.sample(documents, { seed: 2, numRuns: 50 }).map((document) => serialize(document));
  const edit = fc.tuple(fc.nat(), fc.oneof(fc.nat(20), fc.nat(255)));
  const damage = fc.tuple(fc.array(edit, { minLength: 1, maxLength: 3 }), fc.nat(9));
  return fc.sample(damage, { seed: 3, numRuns: count, unbiased: true }).map(([edits, cut], index) => {
    const bytes = Buffer.from(originals[index % originals.length]);
    for (const [position, byte] of edits) bytes[position % bytes.length] = byte;
    return cut === 0 ? bytes.subarray(0, edits[0][0] % bytes.length) : bytes;
  });
}

/** `{a: {a: … {}}}`, with this many documents in all. */
export function nestedBytes(levels: number): Buffer {
  const bytes = Buffer.alloc(8 * levels - 3);
  for (let level = 0; level < levels; level++) {
    const afterLength = bytes.writeInt32LE(bytes.length - 8 * level, 7 * level);
    if (level < levels - 1) bytes.write('\x03a', afterLength);
  }
  return bytes;
}
