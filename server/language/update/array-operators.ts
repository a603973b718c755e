import {
  Code,
  Doc,
  ValueSet,
  exactInt64,
  fail,
  formatValue,
  isArray,
  typeName,
  valuesEqual,
} from '../../values/index.ts';
import type { Value } from '../../values/index.ts';
import { compilePullCondition } from '../match/index.ts';
import { compileElementOrder } from '../sort/elements.ts';
import type { Modifier, UpdateOperator, UpdateOperators } from './modifier.ts';

const PUSH_CLAUSES: readonly string[] = ['$each', '$position', '$sort', '$slice'];
const PUSH_SORT_CODES = { type: Code.BadValue, direction: Code.BadValue, pattern: Code.BadValue };

function arrayAt(path: string, value: Value, name: string, code: number = Code.BadValue): readonly Value[] {
  if (isArray(value)) return value;
  return fail(code, `The field '${path}' must be an array but is of type ${typeName(value)}: cannot apply ${name}`);
}

function integerClause(clauses: Doc, name: string): number | undefined {
  const value = clauses.get(name);
  if (value === undefined) return undefined;
  return Number(
    exactInt64(value) ?? fail(Code.BadValue, `The value for ${name} must be an integer, not ${formatValue(value)}`),
  );
}

const push: UpdateOperator = (operand, path, { collator }) => {
  const clauses = operand instanceof Doc && operand.has('$each') ? operand : Doc.of({ $each: [operand] });
  clauses.keys.forEach((name, index) => {
    if (!PUSH_CLAUSES.includes(name)) fail(Code.BadValue, `Unrecognized clause in $push: ${name}`);
    if (clauses.keys.indexOf(name) < index) fail(Code.BadValue, `Only one ${name} is supported.`);
  });
  const added = clauses.get('$each');
  if (!isArray(added))
    return fail(Code.BadValue, `The argument to $each in $push must be an array, not ${typeName(added)}`);
  const slice = integerClause(clauses, '$slice');
  const position = integerClause(clauses, '$position') ?? Infinity;
  const sortBy = clauses.get('$sort');
  const order = sortBy === undefined ? undefined : compileElementOrder(sortBy, collator, PUSH_SORT_CODES);
  return {
    apply(current) {
      const before = current === undefined ? [] : arrayAt(path, current, '$push');
      let items = before;
      if (added.length > 0) {
        items =
          position >= before.length
            ? before.concat(added)
            : before.slice(0, position).concat(added, before.slice(position));
      }
      // A sort counts as a change even if nothing moves.
      if (order !== undefined && items.length > 0) items = items.toSorted(order);
      if (slice === undefined || Math.abs(slice) >= items.length) return items;
      return slice < 0 ? items.slice(slice) : items.slice(0, slice);
    },
    appended: (before, after) =>
      order === undefined &&
      before.length > 0 &&
      position >= before.length &&
      after.length === before.length + added.length,
  };
};

function setMembers(operand: Value): readonly Value[] {
  if (!(operand instanceof Doc) || operand.keys[0] !== '$each') return [operand];
  const each = operand.valueAt(0);
  if (!isArray(each))
    fail(Code.TypeMismatch, `The argument to $each in $addToSet must be an array, not ${typeName(each)}`);
  if (operand.size > 1)
    fail(Code.BadValue, `Found unexpected fields after $each in $addToSet: ${formatValue(operand)}`);
  return each;
}

const addToSet: UpdateOperator = (operand, path, { collator }) => {
  const members = new ValueSet(setMembers(operand), collator).values;
  function absentFrom(items: readonly Value[]): readonly Value[] {
    if (members.length === 1) return items.some((item) => valuesEqual(item, members[0], collator)) ? [] : members;
    const present = new ValueSet(items, collator);
    return members.filter((member) => !present.has(member));
  }
  return {
    apply(current) {
      if (current === undefined) return members;
      const items = arrayAt(path, current, '$addToSet');
      const absent = absentFrom(items);
      return absent.length === 0 ? items : items.concat(absent);
    },
  };
};

/** For the operators that take elements out, and leave a missing field missing. */
function shrinking(shrink: (value: Value) => readonly Value[]): Modifier {
  return {
    needsViablePath: true,
    apply(current) {
      if (current === undefined) return undefined;
      const rest = shrink(current);
      return rest.length === (current as readonly Value[]).length ? current : rest;
    },
  };
}

const pop: UpdateOperator = (operand, path) => {
  const end = exactInt64(operand);
  if (end !== 1n && end !== -1n) fail(Code.FailedToParse, `$pop expects 1 or -1, found: ${formatValue(operand)}`);
  return shrinking((value) => arrayAt(path, value, '$pop', Code.TypeMismatch).toSpliced(end === 1n ? -1 : 0, 1));
};

const pull: UpdateOperator = (operand, path, context) => {
  const matches = compilePullCondition(operand, context);
  return shrinking((value) => arrayAt(path, value, '$pull').filter((item) => !matches(item)));
};

const pullAll: UpdateOperator = (operand, path, { collator }) => {
  if (!isArray(operand))
    return fail(Code.BadValue, `$pullAll requires an array argument but was given a ${typeName(operand)}`);
  const unwanted = new ValueSet(operand, collator);
  return shrinking((value) => arrayAt(path, value, '$pullAll').filter((item) => !unwanted.has(item)));
};

export const arrayOperators: UpdateOperators = {
  $push: push,
  $addToSet: addToSet,
  $pop: pop,
  $pull: pull,
  $pullAll: pullAll,
};
