// The benchmark's data. An order depends on its number alone, so every contender and every run gets the same.
import { ObjectId } from 'mongodb';
import type { Collection, Db } from 'mongodb';

export const ORDER_COUNT = 100_000;
export const CUSTOMER_COUNT = 5000;
const BATCH = 10_000;
const STATUSES = ['new', 'paid', 'shipped', 'returned'];
const CITIES = ['Lisbon', 'Oslo', 'Nairobi', 'Lima', 'Osaka', 'Perth', 'Quebec', 'Pune', 'Turin', 'Austin'];
const FIRST_DAY = Date.UTC(2024, 0, 1);
const SECONDS_A_YEAR = 365 * 24 * 3600;

export interface Order {
  _id: ObjectId;
  number: number;
  customer: number;
  status: string;
  total: number;
  views: number;
  placed: Date;
  address: { city: string; zip: string };
  items: { sku: string; quantity: number; price: number }[];
}

/** A whole number below `bound` that looks random, but depends only on the arguments. */
export function scatter(serial: number, salt: number, bound: number): number {
  let bits = Math.imul(serial + 1, 0x9e3779b1) ^ Math.imul(salt + 1, 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 16), 0x7feb352d);
  bits = Math.imul(bits ^ (bits >>> 15), 0x846ca68b);
  return ((bits ^ (bits >>> 16)) >>> 0) % bound;
}

export function order(number: number): Order {
  const pick = (salt: number, bound: number): number => scatter(number, salt, bound);
  const item = (salt: number): Order['items'][number] => ({
    sku: `sku-${pick(salt, 500)}`,
    quantity: 1 + pick(salt + 1, 5),
    price: pick(salt + 2, 200) + 0.5,
  });
  return {
    _id: new ObjectId(`65920080${number.toString(16).padStart(16, '0')}`),
    number,
    customer: pick(0, CUSTOMER_COUNT),
    status: STATUSES[number % STATUSES.length],
    total: (pick(1, 100_000) + 0.5) / 100,
    views: 0,
    placed: new Date(FIRST_DAY + pick(2, SECONDS_A_YEAR) * 1000),
    address: { city: CITIES[pick(3, CITIES.length)], zip: String(10_000 + pick(4, 90_000)) },
    items: [item(10), item(20)],
  };
}

export function orders(count: number, from = 0): Order[] {
  return Array.from({ length: count }, (_, index) => order(from + index));
}

export function* batchesOfOrders(count: number): Generator<Order[]> {
  for (let from = 0; from < count; from += BATCH) yield orders(Math.min(BATCH, count - from), from);
}

export const ordersIn = (db: Db): Collection<Order> => db.collection<Order>('orders');

/** `orders`, with a unique index on `number`, and the `customers` that they name. */
export async function loadShop(db: Db): Promise<void> {
  for (const batch of batchesOfOrders(ORDER_COUNT)) await ordersIn(db).insertMany(batch);
  await ordersIn(db).createIndex({ number: 1 }, { unique: true });
  const customers = Array.from({ length: CUSTOMER_COUNT }, (_, _id) => ({
    _id,
    name: `Customer ${_id}`,
    tier: _id % 3,
  }));
  await db.collection<(typeof customers)[number]>('customers').insertMany(customers);
}
