// Kinds of write. Each takes numbered steps, and can tell from the data how many it has taken.
import assert from 'node:assert/strict';
import type { Db } from 'mongodb';

export interface Writer {
  readonly name: string;
  step(db: Db, number: number): Promise<unknown>;
  /** Fails if the data is not what some number of whole steps leaves. */
  stepsTaken(db: Db): Promise<number>;
}

/** It makes the journal grow fast, so that checkpoints are frequent. */
const BALLAST_BYTES = 256 * 1024;
const QUEUE_LENGTH = 50;

const numbersIn = async (db: Db, name: string): Promise<number[]> =>
  db
    .collection(name)
    .find()
    .map(({ n }) => n as number)
    .toArray();
const numbersUpTo = (last: number, length = last): number[] => Array.from({ length }, (_, i) => last - length + i + 1);
const ballastOf = (n: number): string => String(n % 10).repeat(BALLAST_BYTES);

export const WRITERS: readonly Writer[] = [
  {
    name: 'inserts',
    step: (db, n) => db.collection('inserted').insertOne({ n }),
    async stepsTaken(db) {
      const numbers = await numbersIn(db, 'inserted');
      assert.deepEqual(numbers, numbersUpTo(numbers.length));
      return numbers.length;
    },
  },
  {
    name: 'large updates',
    step: (db, n) =>
      db.collection('updated').updateOne({}, { $inc: { n: 1 }, $set: { ballast: ballastOf(n) } }, { upsert: true }),
    async stepsTaken(db) {
      const doc = await db.collection('updated').findOne();
      assert.ok(doc === null || doc.ballast === ballastOf(doc.n));
      return doc?.n ?? 0;
    },
  },
  {
    name: 'transactions',
    step: (db, n) =>
      db.client.withSession(async (session) => {
        session.startTransaction();
        await db.collection('queue').insertOne({ n }, { session });
        await db.collection('queue').deleteOne({ n: n - QUEUE_LENGTH }, { session });
        await db.collection('queued').updateOne({}, { $inc: { n: 1 } }, { session, upsert: true });
        await session.commitTransaction();
      }),
    async stepsTaken(db) {
      const [count = 0] = await numbersIn(db, 'queued');
      assert.deepEqual(await numbersIn(db, 'queue'), numbersUpTo(count, Math.min(count, QUEUE_LENGTH)));
      return count;
    },
  },
  {
    name: 'replaced collections',
    step: (db, n) => db.aggregate([{ $documents: [{ n }, { n }] }, { $out: 'replaced' }]).toArray(),
    async stepsTaken(db) {
      const numbers = await numbersIn(db, 'replaced');
      assert.deepEqual(numbers, numbers.length === 0 ? [] : [numbers[0], numbers[0]]);
      return numbers[0] ?? 0;
    },
  },
  {
    name: 'renames',
    step: (db, n) => (n === 1 ? db.createCollection('name1') : db.renameCollection(`name${n - 1}`, `name${n}`)),
    async stepsTaken(db) {
      const found = await db.listCollections({ name: /^name/ }).toArray();
      assert.ok(found.length <= 1);
      return Number(found[0]?.name.replace('name', '') ?? 0);
    },
  },
];
