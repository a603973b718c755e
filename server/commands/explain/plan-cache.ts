// The commands that clear a collection's plan cache, and that restrict the planner with index filters.
import { field } from '../../language/fields.ts';
import type { Parsed } from '../../language/fields.ts';
import { compileFindProjection } from '../../language/projection/index.ts';
import { shapeOf } from '../../planner/shape.ts';
import type { Collection } from '../../storage/collection.ts';
import { refuseView } from '../../storage/view.ts';
import { Code, Doc, ValueSet, fail, isArray, notImplemented } from '../../values/index.ts';
import type { MaybeValue } from '../../values/index.ts';
import { defineCommand } from '../command.ts';
import type { Command } from '../command.ts';
import { compileQuery } from '../crud/query.ts';
import { collectionName } from '../generic-fields.ts';
import type { Operation } from '../operation.ts';

/** MongoDB looks at them only if the collection exists, and by rules older than declared fields. */
const SHAPE_FIELDS = { query: field.any, sort: field.any, projection: field.any, collation: field.any };

type ShapeArguments = Parsed<typeof SHAPE_FIELDS>;

function collectionOf(operation: Operation): Collection | undefined {
  const { request } = operation;
  const namespace = operation.namespace(collectionName(request.valueAt(0), request.keys[0]));
  if (operation.catalog.isViewLike(namespace)) refuseView(namespace);
  return operation.catalog.collection(namespace);
}

function objectField(name: string, value: MaybeValue): Doc | undefined {
  if (value === undefined || value instanceof Doc) return value;
  if (isArray(value) && name !== 'collation') return Doc.fromEntries(value.map((item, i) => [String(i), item]));
  return fail(Code.BadValue, `field ${name} must be an object`);
}

function readShape(
  args: ShapeArguments,
  operation: Operation,
  collection: Collection,
): { shape: string; example: Doc } {
  const filter = objectField('query', args.query) ?? fail(Code.BadValue, 'required field query missing');
  const sort = objectField('sort', args.sort) ?? Doc.EMPTY;
  const projection = objectField('projection', args.projection) ?? Doc.EMPTY;
  const collation = objectField('collation', args.collation);
  if (collation?.size === 0) fail(Code.BadValue, 'optional field collation cannot be an empty object');
  const query = compileQuery(operation, collection, { filter, sort, collation });
  compileFindProjection(projection, query.context, query.filter);
  const example = Doc.of({ query: filter, sort, projection, collation: query.context.collator?.spec });
  return { shape: shapeOf({ ...query, projection }), example };
}

/** A command that forgets something about one query shape, or about all. */
function clearing(name: string, filters: boolean): Command {
  return defineCommand({
    name,
    lenient: true,
    fields: SHAPE_FIELDS,
    run(args, operation) {
      const collection = collectionOf(operation);
      if (collection === undefined) return Doc.EMPTY;
      if (args.query === undefined && Object.keys(args).length > 0) {
        fail(Code.BadValue, 'sort, projection, or collation provided without query');
      }
      const shape = args.query === undefined ? undefined : readShape(args, operation, collection).shape;
      const cache = operation.engine.planCaches.of(collection);
      const plans = cache.plansFor(collection);
      for (const known of shape === undefined ? [...(filters ? cache.filters : plans).keys()] : [shape]) {
        plans.delete(known);
        if (filters) cache.filters.delete(known);
      }
      return Doc.EMPTY;
    },
  });
}

function readIndexes(indexes: MaybeValue): (string | Doc)[] {
  if (!isArray(indexes) || indexes.length === 0)
    fail(Code.BadValue, 'required field indexes must be an array of at least one index');
  const checked = indexes.map((index) =>
    typeof index === 'string' || (index instanceof Doc && index.size > 0)
      ? index
      : fail(Code.BadValue, 'each item in indexes must be a key pattern or a name'),
  );
  return new ValueSet(checked).values.slice() as (string | Doc)[];
}

const SET_FILTER_FIELDS = { ...SHAPE_FIELDS, indexes: field.any };

const planCacheSetFilter = defineCommand({
  name: 'planCacheSetFilter',
  lenient: true,
  fields: SET_FILTER_FIELDS,
  run(args, operation) {
    const collection = collectionOf(operation);
    if (collection === undefined) return Doc.EMPTY;
    const indexes = readIndexes(args.indexes);
    const { shape, example } = readShape(args, operation, collection);
    const cache = operation.engine.planCaches.of(collection);
    cache.filters.set(shape, { indexes, description: example.with('indexes', indexes) });
    cache.plansFor(collection).delete(shape);
    return Doc.EMPTY;
  },
});

const planCacheListFilters = defineCommand({
  name: 'planCacheListFilters',
  lenient: true,
  fields: {},
  run(_args, operation) {
    const collection = collectionOf(operation);
    const filters = collection && operation.engine.planCaches.existing(collection)?.filters.values();
    return Doc.of({ filters: [...(filters ?? [])].map(({ description }) => description) });
  },
});

const refused = (name: string): Command =>
  defineCommand({
    name,
    lenient: true,
    fields: {},
    run: () => notImplemented(`${name}; use a hint or planCacheSetFilter`),
  });

export const planCacheCommands: readonly Command[] = [
  clearing('planCacheClear', false),
  clearing('planCacheClearFilters', true),
  planCacheSetFilter,
  planCacheListFilters,
  refused('setQuerySettings'),
  refused('removeQuerySettings'),
];
