// The commands that read, and the reads that need no cursor.
import type { Document } from 'bson';
import { MongoInvalidArgumentError } from '../errors/errors.ts';
import type {
  AggregateOptions,
  CountDocumentsOptions,
  CountOptions,
  DistinctOptions,
  FindOneOptions,
  FindOptions,
  MapReduceOptions,
} from '../types/options.ts';
import { firstFieldOf, forward, requireArray, requireFilter, sortDocument } from './arguments.ts';
import { Call } from './call.ts';
import { READ, type Traits, WRITE, WRITING_READ } from './traits.ts';
import type { Target } from './writes.ts';

const FIND_OPTIONS = ['limit', 'batchSize', 'maxAwaitTimeMS'];
const AGGREGATE_OPTIONS = ['batchSize', 'maxAwaitTimeMS', 'out'];

export function findCommand(name: string, filter: unknown, options: FindOptions = {}): Document {
  const { sort, limit, batchSize, projection } = options;
  const command: Document = { find: name, filter: requireFilter(filter) };
  if (sort) command.sort = sortDocument(sort);
  if (Array.isArray(projection)) command.projection = Object.fromEntries(projection.map((field) => [field, 1]));
  if (limit) command.limit = Math.abs(limit);
  // A batch that ends exactly at the limit would leave the cursor open on the server.
  if (batchSize != null) command.batchSize = limit && batchSize === limit ? limit + 1 : Math.abs(batchSize);
  if (limit! < 0 || batchSize! < 0) command.singleBatch = true;
  return forward(command, options, FIND_OPTIONS);
}

export function aggregation(
  target: string | 1,
  stages: readonly Document[],
  options: AggregateOptions = {},
): { traits: Traits; command: Document } {
  const { batchSize, out } = options;
  const pipeline = [...requireArray(stages, 'A pipeline'), ...(out ? [{ $out: out }] : [])];
  const lastStage = pipeline.at(-1);
  const writes = lastStage != null && ['$out', '$merge'].includes(firstFieldOf(lastStage)!);
  // With a first batch of none, the server would wait for a getMore before it wrote anything.
  const cursor = batchSize == null || (writes && batchSize === 0) ? {} : { batchSize };
  const command = forward({ aggregate: target, pipeline, cursor }, options, AGGREGATE_OPTIONS);
  return { traits: writes ? WRITING_READ : READ, command };
}

export async function findOne(
  { scope, name }: Target,
  filter: unknown,
  options?: FindOneOptions,
): Promise<Document | null> {
  const command = options
    ? findCommand(name, filter, { ...options, batchSize: undefined })
    : { find: name, filter: requireFilter(filter) };
  command.limit = 1;
  command.singleBatch = true;
  const { values } = await new Call(scope, options).runAndEnd(READ, command);
  return values.cursor.firstBatch[0] ?? null;
}

export async function countDocuments(
  { scope, name }: Target,
  filter: unknown,
  options: CountDocumentsOptions = {},
): Promise<number> {
  const { skip, limit, ...others } = options;
  const pipeline: Document[] = [{ $match: requireFilter(filter) }];
  if (skip != null) pipeline.push({ $skip: skip });
  if (limit != null) pipeline.push({ $limit: limit });
  pipeline.push({ $group: { _id: 1, n: { $sum: 1 } } });
  const { values } = await new Call(scope, options).runAndEnd(READ, aggregation(name, pipeline, others).command);
  return Number(values.cursor.firstBatch[0]?.n ?? 0);
}

/** With no filter, the server answers from the collection's metadata. */
export async function count({ scope, name }: Target, filter: unknown, options?: CountOptions): Promise<number> {
  const command = filter === undefined ? { count: name } : { count: name, query: requireFilter(filter) };
  return (await new Call(scope, options).runAndEnd(READ, forward(command, options))).fields.n;
}

export async function distinct(
  { scope, name }: Target,
  key: string,
  filter: unknown,
  options?: DistinctOptions,
): Promise<unknown[]> {
  if (typeof key !== 'string') throw new MongoInvalidArgumentError('The field of a distinct must be a string');
  const command = forward({ distinct: name, key, query: requireFilter(filter) }, options);
  return (await new Call(scope, options).runAndEnd(READ, command)).values.values;
}

export async function mapReduce(
  { scope, name }: Target,
  map: unknown,
  reduce: unknown,
  options: MapReduceOptions = {},
): Promise<Document[]> {
  const { out = { inline: 1 }, sort } = options;
  const command = forward({ mapReduce: name, map, reduce, out, ...(sort && { sort: sortDocument(sort) }) }, options);
  const isInline = typeof out === 'object' && out.inline;
  const traits = isInline ? { ...READ, retryable: false } : { ...WRITE, takesReadConcern: true };
  return (await new Call(scope, options).runAndEnd(traits, command)).values.results ?? [];
}
