import type { Decimal128, Document, Double } from 'bson';
import { MongoInvalidArgumentError } from '../errors/errors.ts';
import type { NumericType, PushModifiers } from '../types/schema.ts';
import { type Literal, on, onField } from './on.ts';

/** A builder of `{ $operator: { field: value } }`. */
function assigning<Operator extends string>(operator: Operator) {
  return <Field extends string, Value extends Literal>(field: Field, value: Value) =>
    on(operator, onField(field, value));
}

function numeric<Operator extends string>(operator: Operator) {
  return <Field extends string>(field: Field, amount: NumericType) => on(operator, onField(field, amount));
}

function bitwise<Operation extends string>(operation: Operation) {
  return <Field extends string>(field: Field, mask: Exclude<NumericType, Double | Decimal128>) => ({
    $bit: onField(field, on(operation, mask)),
  });
}

type Intersection<Parts extends unknown[]> = Parts extends [infer First, ...infer Rest]
  ? First & Intersection<Rest>
  : Parts extends []
    ? unknown
    : Parts[number];

/** Builds updates, as plain documents that any driver takes. */
export const Updates = Object.freeze({
  set: assigning('$set'),
  setOnInsert: assigning('$setOnInsert'),
  unset: <Field extends string>(field: Field) => ({ $unset: onField(field, '' as const) }),
  rename: (field: string, newName: string) => ({ $rename: on(field, newName) }),
  inc: numeric('$inc'),
  mul: numeric('$mul'),
  min: assigning('$min'),
  max: assigning('$max'),
  currentDate: <Field extends string>(field: Field) => ({ $currentDate: onField(field, true as const) }),
  currentTimestamp: <Field extends string>(field: Field) => ({
    $currentDate: onField(field, { $type: 'timestamp' as const }),
  }),

  push: assigning('$push'),
  pushEach: <Field extends string, Item extends Literal>(
    field: Field,
    items: Iterable<Item>,
    modifiers?: PushModifiers,
  ) => ({
    $push: onField(field, { $each: [...items], ...modifiers }),
  }),
  addToSet: assigning('$addToSet'),
  addEachToSet: <Field extends string, Item extends Literal>(field: Field, items: Iterable<Item>) => ({
    $addToSet: onField(field, { $each: [...items] }),
  }),
  /** Removes the items that equal a value, or that match a condition. */
  pull: assigning('$pull'),
  /** Takes the field and the condition as one filter, such as `Filters.gt('scores', 90)`. */
  pullByFilter: <Condition extends Document>(filter: Condition) => ({ $pull: filter }),
  pullAll: <Field extends string, Item extends Literal>(field: Field, items: Iterable<Item>) => ({
    $pullAll: onField(field, [...items]),
  }),
  popFirst: <Field extends string>(field: Field) => ({ $pop: onField(field, -1 as const) }),
  popLast: <Field extends string>(field: Field) => ({ $pop: onField(field, 1 as const) }),

  bitwiseAnd: bitwise('and'),
  bitwiseOr: bitwise('or'),
  bitwiseXor: bitwise('xor'),

  /** Merges updates into one. Throws if two apply one operator to one field, since one of them would be lost. */
  combine<Parts extends Document[]>(...updates: Parts): Intersection<Parts> {
    const operators = new Map<string, Map<string, unknown>>();
    for (const [operator, fields] of updates.flatMap((update) => Object.entries(update))) {
      const merged = operators.get(operator) ?? operators.set(operator, new Map()).get(operator)!;
      for (const [field, value] of Object.entries(fields)) {
        if (merged.has(field)) throw new MongoInvalidArgumentError(`${operator} is given twice for ${field}`);
        merged.set(field, value);
      }
    }
    const entries = [...operators].map(([operator, fields]) => [operator, Object.fromEntries(fields)]);
    return Object.fromEntries(entries);
  },
});
