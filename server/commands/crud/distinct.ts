import { field, required } from '../../language/fields.ts';
import type { Parsed } from '../../language/fields.ts';
import { inAnyOrder } from '../../language/shuffle.ts';
import { sortInSlices } from '../../language/sort/in-slices.ts';
import { PAUSE } from '../../language/stream.ts';
import type { Stream, Work } from '../../language/stream.ts';
import { planQuery } from '../../planner/plan.ts';
import type { Query } from '../../planner/plan.ts';
import {
  Doc,
  MAX_DOCUMENT_BYTES,
  ValueSet,
  arrayIndexOf,
  bsonSize,
  compareValues,
  fail,
  isArray,
} from '../../values/index.ts';
import type { Collator, MaybeValue, Path, Value } from '../../values/index.ts';
import { planViewRead } from '../catalog/view-reads.ts';
import { defineCommand } from '../command.ts';
import { collectionName, indexHint } from '../generic-fields.ts';
import type { Operation } from '../operation.ts';
import { unsupported } from './fields.ts';
import { compileQuery } from './query.ts';

const RESULT_TOO_LARGE = 17217;
const NULL_BYTE_IN_KEY = 31032;

const FIELDS = {
  distinct: collectionName,
  key: required(field.string),
  query: field.document,
  hint: indexHint,
  collation: field.document,
  sampleId: unsupported,
};

/** Digits choose one element of an array, and any other name is looked for in each. An array at the end gives its elements. */
function visitValues(value: MaybeValue, path: Path, depth: number, visit: (value: Value) => void): void {
  if (value === undefined) return;
  if (depth === path.length) return isArray(value) ? value.forEach(visit) : visit(value);
  const part = path[depth];
  if (value instanceof Doc) {
    // A field whose own name spells the rest of the path wins.
    const dotted = depth < path.length - 1 ? value.get(path.slice(depth).join('.')) : undefined;
    if (dotted !== undefined) return visitValues(dotted, path, path.length, visit);
    return visitValues(value.get(part), path, depth + 1, visit);
  }
  if (!isArray(value)) return;
  if (/^\d+$/.test(part)) return visitValues(value[arrayIndexOf(part) ?? value.length], path, depth + 1, visit);
  for (const item of value) if (item instanceof Doc) visitValues(item, path, depth, visit);
}

function* distinctValues(stream: Stream, path: Path, collator: Collator | undefined): Work<Value[]> {
  const values = new ValueSet([], collator);
  let bytes = 0;
  const add = (value: Value): void => {
    if (!values.add(value)) return;
    // As an array's element, it also has a type byte and its index as a name.
    bytes += bsonSize(value) + String(values.size).length + 2;
    if (bytes > MAX_DOCUMENT_BYTES) fail(RESULT_TOO_LARGE, 'distinct too big, 16mb cap');
  };
  for (const doc of stream) {
    if (doc === PAUSE) yield PAUSE;
    else visitValues(doc, path, 0, add);
  }
  return yield* sortInSlices([...values.values], (a, b) => compareValues(a, b, collator));
}

export function distinctQuery(args: Parsed<typeof FIELDS>, operation: Operation): Query {
  const collection = operation.catalog.collection(operation.namespace(args.distinct));
  if (args.key.includes('\0')) fail(NULL_BYTE_IN_KEY, 'Key field cannot contain an embedded null byte');
  const query = compileQuery(operation, collection, { ...args, filter: args.query, timeless: true });
  return { ...query, reads: [args.key], distinctOn: args.key };
}

export const distinct = defineCommand({
  name: 'distinct',
  reads: true,
  allowedInTransaction: true,
  fields: FIELDS,
  async run(args, operation) {
    const query = distinctQuery(args, operation);
    const view = planViewRead(operation, operation.namespace(args.distinct), { ...args, filter: args.query });
    if (view) {
      const values = await operation.complete(distinctValues(view.run(), args.key.split('.'), view.collator));
      // On a view, MongoDB's `ok` is an int32.
      return Doc.of({ values: inAnyOrder(values, operation), ok: 1 });
    }
    const work = distinctValues(planQuery(query).run(), args.key.split('.'), query.context.collator);
    return Doc.of({ values: inAnyOrder(await operation.complete(work), operation) });
  },
});
