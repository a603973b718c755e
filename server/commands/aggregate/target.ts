// What $out and $merge have in common.
import type { StageTraits } from '../../language/pipeline/stage.ts';
import { INTERNAL_DATABASES, Namespace } from '../../storage/namespace.ts';
import { Code, fail } from '../../values/index.ts';

export const WRITING_TRAITS: StageTraits = {
  position: 'last',
  writes: true,
  notIn: ['facet', 'lookup', 'unionWith', 'view', 'transaction'],
  refusedReadConcerns: ['linearizable'],
};

/** Each stage has its own codes for the places that it may not write to. */
export interface TargetCodes {
  readonly systemCollection: number;
  readonly internalDatabase: number;
}

export function checkedTarget(db: string, collection: string, sourceDb: string, codes: TargetCodes): Namespace {
  const target = Namespace.checked(db, collection);
  if (db.includes('$')) fail(Code.InvalidNamespace, `Invalid database name: '${db}'`);
  if (collection.startsWith('system.')) fail(codes.systemCollection, `A pipeline cannot write to ${target.full}`);
  if (INTERNAL_DATABASES.includes(db) && db !== sourceDb) {
    fail(codes.internalDatabase, `A pipeline cannot write to the internal database ${db}`);
  }
  return target;
}
