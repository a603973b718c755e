// `validate` and `validateDBMetadata`.
import { field, readingNull, required, strictBoolean } from '../../language/fields.ts';
import { PAUSE, SLICE_LENGTH } from '../../language/stream.ts';
import type { Work } from '../../language/stream.ts';
import type { Collection } from '../../storage/collection.ts';
import { Namespace, checkDatabaseName } from '../../storage/namespace.ts';
import { entryOf, recordIdIn } from '../../storage/ordered-index.ts';
import type { IndexEntry, OrderedIndex } from '../../storage/ordered-index.ts';
import { codeName } from '../../values/codes.ts';
import { Code, Doc, bsonSize, fail, isTruthy } from '../../values/index.ts';
import { defineCommand } from '../command.ts';
import { collectionName } from '../generic-fields.ts';
import type { Operation } from '../operation.ts';
import { separateIndexes, storedCollection, storedNamespace } from './storage-stats.ts';

const INVALID_DATABASE_NAME = 13280;
const EMPTY_DATABASE_NAME = 28539;

/** Of each kind, so that the reply stays small. */
const MAX_LISTED_ENTRIES = 100;

class Findings {
  readonly errors: string[] = [];
  readonly missing: Doc[] = [];
  readonly extra: Doc[] = [];
  readonly faultyIndexes = new Set<OrderedIndex>();
  nonCompliant = 0;

  fault(index: OrderedIndex, problem: string): void {
    const message = `Index '${index.definition.name}' ${problem}`;
    if (!this.errors.includes(message)) this.errors.push(message);
    this.faultyIndexes.add(index);
  }

  wrongEntry(kind: 'missing' | 'extra', index: OrderedIndex, entry: IndexEntry): void {
    this.fault(index, `has ${kind} entries`);
    if (this[kind].length === MAX_LISTED_ENTRIES) return;
    const { name, columns } = index.definition;
    const indexKey = Doc.fromEntries(columns.map(({ path }, i) => [path, entry[i]]));
    this[kind].push(Doc.of({ indexName: name, recordId: BigInt(recordIdIn(entry)), indexKey }));
  }
}

/** Takes each document's keys out of a copy of the index. None may be lacking, and none left over. */
function* checkIndex({ records }: Collection, index: OrderedIndex, findings: Findings): Work<void> {
  const unclaimed = index.entries.clone();
  let steps = 0;
  for (const [id, doc] of records.entries()) {
    for (const key of index.definition.keysOf(doc)) {
      if (!unclaimed.delete(entryOf(key, id))) findings.wrongEntry('missing', index, entryOf(key, id));
      else if (index.definition.unique && index.find(key) !== id) findings.fault(index, 'has duplicate keys');
    }
    if (++steps % SLICE_LENGTH === 0) yield PAUSE;
  }
  for (const entry of unclaimed.keys()) findings.wrongEntry('extra', index, entry);
}

function* checkCollection(operation: Operation, collection: Collection, findings: Findings): Work<void> {
  const { validator, options } = collection.settings;
  const enforced = options.get('validationLevel') === 'off' ? undefined : validator;
  let [steps, bytes] = [0, 0];
  for (const doc of collection.records.values()) {
    bytes += bsonSize(doc);
    if (enforced?.accepts(doc, operation) === false) findings.nonCompliant++;
    if (++steps % SLICE_LENGTH === 0) yield PAUSE;
  }
  if (bytes !== collection.dataSize)
    findings.errors.push(`The documents have ${bytes} bytes, not ${collection.dataSize}`);
  for (const index of collection.indexes) yield* checkIndex(collection, index, findings);
}

const truthy = readingNull(isTruthy);

const OPTIONS = {
  full: truthy,
  repair: truthy,
  metadata: truthy,
  background: truthy,
  checkBSONConformance: truthy,
  fixMultikey: truthy,
  enforceFastCount: truthy,
};

type Option = keyof typeof OPTIONS;

const EXCLUSIONS: readonly (readonly [Option, readonly Option[]])[] = [
  ['metadata', ['full', 'repair', 'background', 'checkBSONConformance', 'enforceFastCount']],
  ['background', ['full', 'repair', 'enforceFastCount']],
  ['repair', ['enforceFastCount', 'checkBSONConformance']],
];

export const validate = defineCommand({
  name: 'validate',
  lenient: true,
  fields: { validate: collectionName, ...OPTIONS },
  async run(args, operation) {
    const namespace = operation.namespace(args.validate);
    for (const [option, excluded] of EXCLUSIONS) {
      const other = args[option] && excluded.find((name) => args[name]);
      if (other) fail(Code.InvalidOptions, `validate cannot run with both '${option}' and '${other}'`);
    }
    if (args.full && args.checkBSONConformance === false) {
      fail(Code.InvalidOptions, "A full validation cannot turn 'checkBSONConformance' off");
    }
    if (args.repair && operation.engine.settings.replicaSet !== undefined) {
      fail(Code.InvalidOptions, 'validate can repair only on a standalone server');
    }
    const stored =
      storedCollection(operation.catalog, namespace) ??
      fail(Code.NamespaceNotFound, `Collection '${namespace.full}' does not exist to validate.`);
    const collection = stored.fork();
    const findings = new Findings();
    if (!args.metadata) await operation.complete(checkCollection(operation, collection, findings));
    const repaired = args.repair === true && findings.faultyIndexes.size > 0;
    if (repaired) stored.rebuildIndexes();
    const indexes = separateIndexes(collection);
    const byIndex = (describe: (index: OrderedIndex) => Doc | number): Doc =>
      Doc.fromEntries(indexes.map((index) => [index.definition.name, describe(index)]));
    const counts = { nInvalidDocuments: 0, nNonCompliantDocuments: findings.nonCompliant, nrecords: collection.count };
    return Doc.of({
      ns: storedNamespace(collection).full,
      uuid: collection.uuid,
      ...(args.metadata ? {} : counts),
      nIndexes: indexes.length,
      keysPerIndex: byIndex(({ entries }) => entries.size),
      indexDetails: byIndex((index) =>
        Doc.of({ valid: !findings.faultyIndexes.has(index), spec: index.definition.spec }),
      ),
      valid: findings.errors.length === 0,
      repaired,
      repairMode: args.repair ? 'FixErrors' : args.fixMultikey ? 'AdjustMultikey' : 'None',
      warnings: findings.nonCompliant > 0 ? ["Some documents do not comply with the collection's validator."] : [],
      errors: findings.errors,
      extraIndexEntries: findings.extra,
      missingIndexEntries: findings.missing,
      corruptRecords: [],
    });
  },
});

function apiErrorsOf({ namespace, indexes }: Collection): Doc[] {
  return indexes
    .filter(({ definition: { kind, spec } }) => kind === 'text' || isTruthy(spec.get('sparse')))
    .map(({ definition: { name } }) =>
      Doc.of({
        ns: namespace.full,
        code: Code.APIStrictError,
        codeName: codeName(Code.APIStrictError),
        errmsg: `The index with name ${name} is not allowed in API version 1.`,
      }),
    );
}

function checkNamedDatabase(db: string): void {
  if (db === '') fail(EMPTY_DATABASE_NAME, 'The database name is empty');
  checkDatabaseName(db.replaceAll(/[/\\ "]/g, '_'));
  if (/[/\\ "]/.test(db)) fail(INVALID_DATABASE_NAME, `Invalid database name: '${db}'`);
}

export const validateDBMetadata = defineCommand({
  name: 'validateDBMetadata',
  fields: {
    apiParameters: required(
      field.struct({
        version: required(field.string),
        strict: strictBoolean,
        deprecationErrors: strictBoolean,
      }),
    ),
    db: field.string,
    collection: field.string,
  },
  run({ apiParameters: { version, strict }, db, collection: name }, { catalog }) {
    if (db !== undefined) checkNamedDatabase(db);
    if (name !== undefined) Namespace.checked(db ?? 'admin', name);
    const collections = (db === undefined ? catalog.databaseNames() : [db])
      .flatMap((one) => catalog.collectionsIn(one))
      .filter(({ namespace }) => name === undefined || namespace.collection === name);
    return Doc.of({ apiVersionErrors: version === '1' && strict ? collections.flatMap(apiErrorsOf) : [] });
  },
});
