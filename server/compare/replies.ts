// Whether two servers gave the same answer to one command. Values, BSON types, field order within documents and
// error codes count. Cursor ids, cluster times, the wording of errors and unspecified order do not.
import { Doc, isArray, isTruthy, valuesEqual } from '../values/index.ts';
import type { MaybeValue, Value } from '../values/index.ts';
import { buildsUnorderedArrays, mentions, sortPaths, sortedField } from './order.ts';
import { Comparison } from './values.ts';
import type { Difference, Leniency } from './values.ts';

const WRITE_FIELDS = ['n', 'nModified', 'upserted'];

/** The fields that are an answer about data, by command. Other replies describe the server: only success counts. */
const ANSWERS: ReadonlyMap<string, readonly string[]> = new Map(
  Object.entries({
    insert: WRITE_FIELDS,
    update: WRITE_FIELDS,
    delete: WRITE_FIELDS,
    bulkWrite: ['nErrors', 'nInserted', 'nMatched', 'nModified', 'nUpserted', 'nDeleted'],
    findAndModify: ['lastErrorObject', 'value'],
    findandmodify: ['lastErrorObject', 'value'],
    count: ['n'],
    distinct: ['values'],
    mapReduce: ['results'],
    createIndexes: ['numIndexesBefore', 'numIndexesAfter', 'createdCollectionAutomatically'],
    dropIndexes: ['nIndexesWas'],
  }),
);
const UNORDERED_ANSWERS = ['values', 'results'];
const ERROR_FIELDS = ['index', 'code', 'keyPattern', 'keyValue'];

/** Stages whose output describes the server, or is left to chance. */
const UNREPEATABLE = [
  ...['$collStats', '$indexStats', '$currentOp', '$planCacheStats', '$queryStats', '$querySettings'],
  ...['$listSessions', '$listLocalSessions', '$listCatalog', '$listClusterCatalog', '$listSampledQueries'],
  ...['$sample', '$sampleRate', '$rand', '$currentDate'],
];

function pick(document: MaybeValue, names: readonly string[]): Doc {
  return Doc.fromEntries(names.map((name) => [name, document instanceof Doc ? document.get(name) : undefined]));
}

export const succeeded = (reply: Doc): boolean => isTruthy(reply.get('ok'));

/** The documents of a cursor reply. */
export function batchOf(reply: Doc): readonly Value[] | undefined {
  const cursor = reply.get('cursor');
  const batch = cursor instanceof Doc ? (cursor.get('firstBatch') ?? cursor.get('nextBatch')) : undefined;
  return isArray(batch) ? batch : undefined;
}

/** A result of `command`, less what each server makes up for itself. */
function comparable(command: Doc, result: Value): Value {
  if (!(result instanceof Doc)) return result;
  const [name] = command.keys;
  if (name === 'bulkWrite') return pick(result, ['ok', 'idx', 'n', 'nModified', 'upserted', ...ERROR_FIELDS]);
  const info = result.get('info');
  return name === 'listCollections' && info instanceof Doc ? result.with('info', info.without('uuid')) : result;
}

/** No collation lets more texts tie than this one. */
const LOOSEST = new Intl.Collator('en', { sensitivity: 'base', numeric: true, ignorePunctuation: true });

/** However ties fall, two sorted lists of the same documents have equal keys at each position. */
function compareOrder(
  command: Doc,
  expected: readonly Value[],
  actual: readonly Value[],
  leniency: Leniency,
): Difference | undefined {
  const paths = sortPaths(command);
  const collator = command.has('collation') ? { spec: Doc.EMPTY, compare: LOOSEST.compare } : undefined;
  const agreeOn = (path: string, i: number): boolean => {
    const [a = null, b = null] = [expected, actual].map((documents) => sortedField(documents[i], path));
    return (
      isArray(a) ||
      isArray(b) ||
      valuesEqual(a, b, collator) ||
      !new Comparison({ equivalent: leniency.equivalent }).exactly(a, b)
    );
  };
  const i = expected.findIndex((_, at) => !paths.every((path) => agreeOn(path, at)));
  return i < 0 ? undefined : { kind: 'document order', path: `results.${i}`, expected: expected[i], actual: actual[i] };
}

/**
 * Compares all the documents of two cursors.
 * @param subset `expected` is only some of them, as when a client closed its cursor early
 */
export function compareResults(
  command: Doc,
  expected: readonly Value[],
  actual: readonly Value[],
  leniency: Leniency = {},
  subset = false,
): Difference | undefined {
  if (mentions([command.get('pipeline') ?? null, command.get('filter') ?? null], UNREPEATABLE)) return undefined;
  const comparison = new Comparison({ anyArrayOrder: buildsUnorderedArrays(command), ...leniency });
  const [wanted, found] = [expected, actual].map((results) => results.map((result) => comparable(command, result)));
  return comparison.inAnyOrder(wanted, found, 'results', subset) ?? compareOrder(command, wanted, found, leniency);
}

function errorsOf(reply: Doc): Doc {
  const writeErrors = reply.get('writeErrors');
  const concernError = reply.get('writeConcernError');
  const labels = reply.get('errorLabels');
  return Doc.fromEntries([
    ...(succeeded(reply) ? [] : pick(reply, ERROR_FIELDS).entries()),
    ['errorLabels', isArray(labels) && labels.length > 0 ? labels.toSorted() : undefined],
    ['writeErrors', isArray(writeErrors) ? writeErrors.map((error) => pick(error, ERROR_FIELDS)) : undefined],
    ['writeConcernError', concernError && pick(concernError, ['code'])],
  ]);
}

/** Compares whether and how the command failed. */
export function compareErrors(expected: Doc, actual: Doc, leniency: Leniency = {}): Difference | undefined {
  if (succeeded(expected) !== succeeded(actual) || expected.get('code') !== actual.get('code')) {
    const outcome = (reply: Doc): Value => pick(reply, succeeded(reply) ? ['ok'] : ['code', 'errmsg']);
    return { kind: 'error', path: '', expected: outcome(expected), actual: outcome(actual) };
  }
  const difference = new Comparison(leniency).exactly(errorsOf(expected), errorsOf(actual));
  return difference && { ...difference, kind: 'error' };
}

/**
 * The first difference between two replies to `command`, if there is one. A cursor must be whole in its first
 * batch; for one that is not, gather its documents and use `compareResults`.
 */
export function compareReplies(
  command: Doc,
  expected: Doc,
  actual: Doc,
  leniency: Leniency = {},
): Difference | undefined {
  const failure = compareErrors(expected, actual, leniency);
  if (failure !== undefined || !succeeded(expected)) return failure;
  const comparison = new Comparison(leniency);
  for (const name of ANSWERS.get(command.keys[0]) ?? []) {
    const [wanted, found] = [expected.get(name), actual.get(name)];
    const difference =
      UNORDERED_ANSWERS.includes(name) && isArray(wanted) && isArray(found)
        ? comparison.inAnyOrder(wanted, found, name)
        : comparison.exactly(wanted, found, name);
    if (difference) return difference;
  }
  const results = batchOf(expected);
  return results && compareResults(command, results, batchOf(actual) ?? [], leniency);
}
