// The `index` option of `collMod`.
import { field, parseFields } from '../../language/fields.ts';
import type { Collection } from '../../storage/collection.ts';
import { ID_INDEX_NAME, ORDINARY_KIND } from '../../storage/index-definition.ts';
import type { IndexDefinition } from '../../storage/index-definition.ts';
import { withOptions } from '../../storage/indexes/define.ts';
import { recordIdIn } from '../../storage/ordered-index.ts';
import type { IndexEntry } from '../../storage/ordered-index.ts';
import { Code, Doc, INT32_MAX, fail } from '../../values/index.ts';
import type { Value } from '../../values/index.ts';
import { invalidOptions } from '../catalog/option-fields.ts';
import { indexNamed } from './target.ts';

const FIELDS = {
  name: field.string,
  keyPattern: field.document,
  expireAfterSeconds: field.integer,
  hidden: field.flag,
  unique: field.flag,
  prepareUnique: field.flag,
  forceNonUnique: field.flag,
};

/** A change that has been checked, and that cannot fail. */
export interface IndexChange {
  /** The fields that it adds to the reply. */
  readonly reply: Doc;
  /** The new values of the options that change. */
  readonly changes: Doc;
  readonly index: IndexDefinition;
  apply(): void;
}

function checkNoDuplicates(collection: Collection, name: string): void {
  const index = collection.indexes.find(({ definition }) => definition.name === name)!;
  const runs: IndexEntry[][] = [];
  let run: IndexEntry[] = [];
  for (const entry of index.entries.keys()) {
    if (run.length === 0 || index.compareKeys(run[0], entry) !== 0) run = [];
    if (run.push(entry) === 2) runs.push(run);
  }
  if (runs.length === 0) return;
  const idOf = (entry: IndexEntry): Value => collection.records.get(recordIdIn(entry))!.get('_id')!;
  fail(
    Code.CannotConvertIndexToUnique,
    'Cannot convert the index to unique. Please resolve conflicting documents before running collMod again.',
    Doc.of({ violations: runs.map((entries) => Doc.of({ ids: entries.map(idOf) })) }),
  );
}

function checkLifetime(index: IndexDefinition, seconds: number): void {
  if (index.name === ID_INDEX_NAME) invalidOptions('the _id field does not support TTL indexes');
  if (index.keyPattern.size > 1) invalidOptions('TTL indexes are single-field indexes');
  if (index.coversPath) invalidOptions('a wildcard index cannot be a TTL index');
  if (seconds < 0) invalidOptions("'expireAfterSeconds' cannot be less than 0");
}

/** Checks `collMod`'s `index` option. Nothing changes until `apply`, which a dry run leaves out. */
export function prepareIndexChange(collection: Collection, option: Doc, dryRun = false): IndexChange {
  const { name, keyPattern, ...wanted } = parseFields(option, FIELDS, 'collMod.index');
  if (name !== undefined && keyPattern !== undefined) invalidOptions('Cannot specify both key pattern and name.');
  const which = name ?? keyPattern ?? invalidOptions('Must specify either index name or key pattern.');
  const { expireAfterSeconds, hidden, unique, prepareUnique, forceNonUnique } = wanted;
  const count = Object.keys(wanted).length;
  if (count === 0) invalidOptions('no expireAfterSeconds, hidden, unique, or prepareUnique field');
  if (dryRun && unique === undefined) invalidOptions('A dry run is possible only for the conversion to a unique index');
  const index = indexNamed(collection, which);
  const prepares = prepareUnique !== undefined && prepareUnique !== Boolean(index.prepareUnique) && !index.unique;
  if (count > 1 && (prepares || (unique ?? forceNonUnique) !== undefined)) {
    invalidOptions("'unique', 'prepareUnique' and 'forceNonUnique' cannot be combined with any other modification");
  }
  if (expireAfterSeconds !== undefined) checkLifetime(index, expireAfterSeconds);
  if (index.name === ID_INDEX_NAME && (hidden || forceNonUnique))
    fail(Code.BadValue, "can't hide or weaken the _id index");
  if (unique === false || forceNonUnique === false)
    fail(Code.BadValue, "'unique' and 'forceNonUnique' can only be true");
  const converts = unique === true && !index.unique;
  if (converts) {
    if (!index.prepareUnique)
      invalidOptions("Cannot make index unique with 'prepareUnique=false'. Set it with collMod first.");
    if (index.kind !== ORDINARY_KIND) invalidOptions(`A ${index.kind} index cannot be unique`);
    checkNoDuplicates(collection, index.name);
  }
  const seconds = expireAfterSeconds === undefined ? undefined : Math.min(expireAfterSeconds, INT32_MAX);
  const hides = hidden !== undefined && hidden !== Boolean(index.hidden);
  const weakens = forceNonUnique === true && index.unique === true;
  const changes = Doc.of({
    expireAfterSeconds: seconds,
    hidden: hides ? hidden : undefined,
    unique: converts || weakens ? converts : undefined,
    prepareUnique: converts ? false : prepares ? prepareUnique : undefined,
  });
  const long = (value: number | undefined): bigint | undefined => (value === undefined ? undefined : BigInt(value));
  const reply = Doc.of({
    expireAfterSeconds_old: seconds === undefined ? undefined : long(index.expireAfterSeconds),
    expireAfterSeconds_new: long(seconds),
    ...(hides && { hidden_old: !hidden, hidden_new: hidden }),
    ...(converts && { unique_new: true }),
    ...(prepares && { prepareUnique_old: !prepareUnique, prepareUnique_new: prepareUnique }),
    ...(weakens && { forceNonUnique_new: true }),
  });
  return {
    index,
    changes,
    reply: dryRun ? Doc.EMPTY : reply,
    apply() {
      if (changes.size > 0) collection.redefineIndex(withOptions(index, changes));
    },
  };
}
