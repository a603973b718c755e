// The stages that report on the server.
import {
  field,
  parseFields,
  parseStageFields,
  readingNull,
  required,
  strictBoolean,
  wrongType,
} from '../../language/fields.ts';
import type { Field, Parsed } from '../../language/fields.ts';
import type { StageContext, StageDefinition } from '../../language/pipeline/stage.ts';
import { streamOf } from '../../language/stream.ts';
import type { Collection } from '../../storage/collection.ts';
import { Namespace } from '../../storage/namespace.ts';
import { Code, Doc, fail } from '../../values/index.ts';
import type { AggregationHost } from '../aggregate/host.ts';
import { REPORTING } from '../explain/stages.ts';
import type { Operation } from '../operation.ts';
import { currentOperations } from './current-op.ts';
import { STORAGE_STATS_FIELDS, storageStats, storedCollection } from './storage-stats.ts';

const OPTION_NOT_EMPTY = 31170;
const COLL_STATS_NOT_DOCUMENT = 5447000;
const ONLY_ON_A_ROUTER = 6789101;

const SENSITIVE_SUBTYPE = 8;
const MIN_KEY_BYTES = 32;

type Definition = StageDefinition<AggregationHost>;

function checkOnAdmin({ namespace }: StageContext<AggregationHost>, name: string): void {
  if (namespace.db === 'admin' && namespace.collection === undefined) return;
  fail(Code.InvalidNamespace, `${name} must be run against the 'admin' database with {aggregate: 1}`);
}

const targetAllNodes = readingNull((value, where) => {
  if (field.boolean(value, where)) fail(Code.FailedToParse, `${where} is supported only on a sharded cluster`);
});

const empty: Field<true> = (value, where) =>
  field.document(value, where).size === 0 || fail(OPTION_NOT_EMPTY, `${where} must be an empty object`);

const COLL_STATS_FIELDS = {
  latencyStats: field.struct({ histograms: strictBoolean }),
  storageStats: ((value, where) =>
    parseFields(field.document(value, where), STORAGE_STATS_FIELDS, where, () => true)) as Field<
    Parsed<typeof STORAGE_STATS_FIELDS>
  >,
  count: empty,
  queryExecStats: empty,
  targetAllNodes,
};

function collectionStats(operation: Operation, namespace: Namespace, asked: Parsed<typeof COLL_STATS_FIELDS>): Doc {
  const { catalog, engine, client, now } = operation;
  const collection = (): Collection =>
    storedCollection(catalog, namespace) ?? fail(Code.NamespaceNotFound, `Collection [${namespace.full}] not found.`);
  const usage = engine.monitor.usageOf(namespace.full);
  const scans = BigInt(usage.collectionScans);
  return Doc.of({
    ns: namespace.full,
    host: client.serverAddress,
    localTime: now,
    latencyStats: asked.latencyStats && usage.latencies(asked.latencyStats.histograms),
    storageStats: asked.storageStats && storageStats(collection(), asked.storageStats),
    count: asked.count && collection().count,
    queryExecStats:
      asked.queryExecStats && collection() && Doc.of({ collectionScans: Doc.of({ total: scans, nonTailable: scans }) }),
  });
}

export const collStatsStage: Definition = {
  position: 'first',
  notIn: ['facet', 'transaction'],
  compile(argument, { host: { operation }, namespace: { db, collection } }, name) {
    if (!(argument instanceof Doc)) return fail(COLL_STATS_NOT_DOCUMENT, `${name} must take a nested object`);
    const asked = parseFields(argument, COLL_STATS_FIELDS, name);
    if (operation.apiStrict && (asked.latencyStats ?? asked.storageStats ?? asked.queryExecStats)) {
      fail(Code.APIStrictError, `Only the count option of ${name} is in API Version 1`);
    }
    return {
      source: true,
      *run() {
        yield collectionStats(operation, Namespace.checked(db, collection ?? ''), asked);
      },
    };
  },
};

const currentOpOptions = field.struct({
  allUsers: strictBoolean,
  idleConnections: strictBoolean,
  idleCursors: strictBoolean,
  idleSessions: strictBoolean,
  localOps: strictBoolean,
  truncateOps: strictBoolean,
  targetAllNodes,
});

export const currentOpStage: Definition = {
  ...REPORTING,
  collectionless: 'only',
  compile(argument, context, name) {
    const selection = currentOpOptions(argument, name);
    checkOnAdmin(context, name);
    return { source: true, run: () => streamOf(currentOperations(context.host.operation, selection)) };
  },
};

const transformation = field.struct({ algorithm: required(field.oneOf('hmac-sha-256')), hmacKey: field.binary });

export const queryStatsStage: Definition = {
  ...REPORTING,
  collectionless: 'only',
  compile(argument, context, name) {
    checkOnAdmin(context, name);
    const { transformIdentifiers } = parseStageFields(argument, { transformIdentifiers: transformation }, name);
    if (transformIdentifiers !== undefined) {
      const key =
        transformIdentifiers.hmacKey ?? fail(Code.FailedToParse, `${name} needs an 'hmacKey' for its algorithm`);
      if (key.subtype !== SENSITIVE_SUBTYPE) wrongType(key, 'hmacKey', 'binData of subtype 8');
      if (key.bytes.length < MIN_KEY_BYTES) fail(Code.BadValue, `'hmacKey' must have ${MIN_KEY_BYTES} bytes at least`);
    }
    // MongoDB collects none until `internalQueryStatsRateLimit` is set, which is refused here.
    return { source: true, run: () => [] };
  },
};

export const listSampledQueriesStage: Definition = {
  ...REPORTING,
  collectionless: 'only',
  compile(argument, context, name) {
    checkOnAdmin(context, name);
    const { namespace } = parseStageFields(argument, { namespace: field.string }, name);
    if (namespace !== undefined) Namespace.parse(namespace);
    // `configureQueryAnalyzer` is refused, so no query is ever sampled.
    return { source: true, run: () => [] };
  },
};

export const shardedDataDistributionStage: Definition = {
  compile: (_argument, _context, name) => fail(ONLY_ON_A_ROUTER, `${name} needs a sharded cluster`),
};
