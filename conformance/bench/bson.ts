// Times the BSON layer beside the `bson` package. docs/bson.md has the command, which bundles this file as the
// build does: tsx renames every class at run time, and V8 is then slow to construct them.
// Each contender does the package's whole job, bytes to a tree or a tree to fresh bytes, and is checked first.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { deserialize, EJSON, serialize, type BSONValue, type Document } from 'bson';
import type * as bson from 'bson';
import { BsonBinaryWriter, decode, type BsonWriter } from '../../driver/bson/index.ts';
import { decodeDocument, encodeDocument } from '../../server/values/codec.ts';

const DATA_SETS = ['small_doc', 'flat_bson', 'deep_bson', 'full_bson', 'large_doc'];
const WARM_UP_MILLISECONDS = 1500;
const ROUNDS = 21;
/** Each turn handles about this much, so that it is long enough to time. */
const BYTES_PER_TURN = 400_000;

export interface BsonMeasurement {
  dataSet: string;
  work: string;
  /** Median microseconds for one document. */
  ours: number;
  theirs: number;
}

export function benchmarkBson(dataFolder: string): BsonMeasurement[] {
  return DATA_SETS.flatMap((dataSet) => {
    const text = fs.readFileSync(path.join(dataFolder, `${dataSet}.json`), 'utf8');
    const bytes = Buffer.from(serialize(EJSON.parse(text, { relaxed: false })));
    // The package's own default tree, which is the one that it handles fastest.
    const object = deserialize(bytes, { bsonRegExp: true });
    const doc = decodeDocument(bytes);
    assert.deepEqual(Buffer.from(serialize(decode(bytes, { wrapNumbers: true }))), bytes);
    assert.deepEqual(writeObject(object), Buffer.from(serialize(object)));
    assert.deepEqual(encodeDocument(doc), bytes);

    const repeats = Math.ceil(BYTES_PER_TURN / bytes.length);
    const [theirRead, read, codecRead, theirWrite, write, codecWrite] = takeTurns(repeats, [
      () => deserialize(bytes, { bsonRegExp: true }),
      () => decode(bytes),
      () => decodeDocument(bytes),
      () => serialize(object),
      () => writeObject(object),
      () => encodeDocument(doc),
    ]);
    return [
      { dataSet, work: 'reader, to objects', ours: read, theirs: theirRead },
      { dataSet, work: 'reader, to server values', ours: codecRead, theirs: theirRead },
      { dataSet, work: 'writer, from objects', ours: write, theirs: theirWrite },
      { dataSet, work: 'buffer, from server values', ours: codecWrite, theirs: theirWrite },
    ];
  });
}

/** The median microseconds of each task. They take turns, so that a change in load falls on all alike. */
function takeTurns(repeats: number, tasks: (() => unknown)[]): number[] {
  const round = (): number[] =>
    tasks.map((task) => {
      const start = performance.now();
      for (let i = 0; i < repeats; i++) task();
      return ((performance.now() - start) * 1000) / repeats;
    });
  const warm = performance.now() + WARM_UP_MILLISECONDS;
  while (performance.now() < warm) round();
  const rounds = Array.from({ length: ROUNDS }, round);
  return tasks.map((_, index) => rounds.map((times) => times[index]).sort((a, b) => a - b)[ROUNDS >> 1]);
}

function writeObject(object: Document): Buffer {
  const writer = new BsonBinaryWriter();
  writeFields(writer, object);
  return writer.output.view();
}

function writeFields(writer: BsonWriter, object: Document): BsonWriter {
  writer.writeStartDocument();
  for (const name of Object.keys(object)) writeValue(writer.writeName(name), object[name]);
  return writer.writeEndDocument();
}

function writeValue(writer: BsonWriter, value: unknown): BsonWriter {
  if (typeof value === 'string') return writer.writeString(value);
  if (typeof value === 'number')
    return Object.is(value | 0, value) ? writer.writeInt32(value) : writer.writeDouble(value);
  if (typeof value === 'boolean') return writer.writeBoolean(value);
  if (value === null) return writer.writeNull();
  if (value instanceof Date) return writer.writeDateTime(value.getTime());
  if (Array.isArray(value)) {
    writer.writeStartArray();
    for (const item of value) writeValue(writer, item);
    return writer.writeEndArray();
  }
  if ((value as BSONValue)._bsontype === undefined) return writeFields(writer, value as Document);
  return writeInstance(writer, value as Instance);
}

/** The value classes in the data sets. */
type Instance =
  bson.ObjectId | bson.Long | bson.Timestamp | bson.Binary | bson.BSONRegExp | bson.Code | bson.MinKey | bson.MaxKey;

function writeInstance(writer: BsonWriter, value: Instance): BsonWriter {
  switch (value._bsontype) {
    case 'ObjectId':
      return writer.writeObjectId(value.id);
    case 'Long':
      // `toBigInt` goes through decimal text, which would take longer than all the writing.
      return writer.writeInt64((BigInt(value.high) << 32n) | BigInt(value.low >>> 0));
    case 'Timestamp':
      return writer.writeTimestamp(value);
    case 'Binary':
      return writer.writeBinary({ subtype: value.sub_type, bytes: value.value() });
    case 'BSONRegExp':
      return writer.writeRegex(value);
    case 'Code':
      return value.scope
        ? writeFields(writer.writeCodeWithScope(value.code), value.scope)
        : writer.writeCode(value.code);
    case 'MinKey':
      return writer.writeMinKey();
    case 'MaxKey':
      return writer.writeMaxKey();
  }
}

if (process.argv[1] === import.meta.filename) {
  if (process.argv.length !== 3) {
    console.error('Give one argument: the benchmark-data folder of the driver specifications');
    process.exit(2);
  }
  console.table(
    benchmarkBson(process.argv[2]).map(({ dataSet, work, ours, theirs }) => ({
      data: dataSet,
      work,
      'Mongolet (µs)': Number(ours.toFixed(1)),
      'bson (µs)': Number(theirs.toFixed(1)),
      'times as fast': Number((theirs / ours).toFixed(2)),
    })),
  );
}
