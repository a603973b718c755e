// Operations that take one round trip or a few, one after another.
import type { Db, MongoClient } from 'mongodb';
import { repeat } from '../measure.ts';
import { ORDER_COUNT, order, orders, ordersIn, scatter } from '../orders.ts';
import type { Order } from '../orders.ts';
import { speed } from '../report.ts';
import type { Row } from '../report.ts';
import type { Contender } from '../rig.ts';

/** V8 takes some ten thousand operations to finish compiling. */
const TURNS = { warmUp: 30, rounds: 15 };
const IN_PROCESS_TARGET = 10;

interface SmallWork {
  name: string;
  work: string;
  /** How many make a turn. */
  repeats: number;
  tcpTarget: number;
  run(db: Db, serial: number, client: MongoClient): Promise<unknown>;
}

const anyOrder = (serial: number): { number: number } => ({ number: scatter(serial, 99, ORDER_COUNT) });

async function testCycle(db: Db): Promise<unknown[]> {
  const collection = db.collection<Order>('cycle');
  const answers: unknown[] = [
    await collection.createIndex({ number: 1 }, { unique: true }),
    await collection.createIndex({ status: 1, total: -1 }),
    (await collection.insertMany(orders(20))).insertedCount,
  ];
  for (let number = 0; number < 5; number++) {
    answers.push(await collection.find({ number }).toArray());
    answers.push((await collection.updateOne({ number }, { $set: { status: 'lost' } })).modifiedCount);
  }
  return [...answers, await collection.drop()];
}

async function transaction(db: Db, serial: number, client: MongoClient): Promise<unknown> {
  const session = client.startSession();
  try {
    session.startTransaction();
    const { insertedId } = await db.collection<Order>('ledger').insertOne(order(serial), { session });
    const { modifiedCount } = await ordersIn(db).updateOne(anyOrder(serial), { $inc: { views: 1 } }, { session });
    await session.commitTransaction();
    return [insertedId, modifiedCount];
  } finally {
    await session.endSession();
  }
}

const SMALL_WORK: SmallWork[] = [
  {
    name: 'insert-one',
    work: '`insertOne`',
    repeats: 300,
    tcpTarget: 1.4,
    run: async (db, serial) => (await db.collection<Order>('inbox').insertOne(order(serial))).insertedId,
  },
  {
    name: 'find-one',
    work: '`findOne` by index',
    repeats: 300,
    tcpTarget: 1.4,
    run: (db, serial) => ordersIn(db).findOne(anyOrder(serial)),
  },
  {
    name: 'update-one',
    work: '`updateOne` by index',
    repeats: 300,
    tcpTarget: 1.4,
    run: async (db, serial) => (await ordersIn(db).updateOne(anyOrder(serial), { $inc: { views: 1 } })).modifiedCount,
  },
  { name: 'transaction', work: 'A two-write transaction', repeats: 100, tcpTarget: 2, run: transaction },
  {
    name: 'cycle',
    work: "A test's cycle: 2 indexes, 20 inserted, 5 finds, 5 updates, drop",
    repeats: 10,
    tcpTarget: 1.8,
    run: testCycle,
  },
];

const CONTENDERS: Contender[] = ['inProcess', 'overTcp', 'mongod', 'floor'];

export const SMALL_ROWS: Row[] = SMALL_WORK.map(({ name, work, repeats, tcpTarget, run }) => ({
  name,
  async measure(rig) {
    const times = await rig.race(CONTENDERS, TURNS, (db, client) => ({
      run: (round) => repeat(repeats, round, (serial) => run(db, serial, client)),
    }));
    const theirs = times.mongod && times.mongod / repeats;
    return [
      speed('inProcess', work, times.inProcess! / repeats, theirs, IN_PROCESS_TARGET),
      speed('overTcp', work, times.overTcp! / repeats, theirs, tcpTarget),
      speed('floor', work, times.floor! / repeats, theirs),
    ];
  },
}));
