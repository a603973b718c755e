/*
 * A window is a run of documents around the current one, named by position (`documents`) or by the
 * sort field's value (`range`). Either way both of its ends only ever move forward through the
 * partition, which is what lets the functions keep running state.
 */
import {
  DateTime,
  Doc,
  add,
  compareNumbers,
  compareValues,
  exactInt32,
  fail,
  isArray,
  isNumeric,
  typeName,
} from '../../../values/index.ts';
import type { MaybeValue, Numeric, Value } from '../../../values/index.ts';
import type { QueryContext } from '../../context.ts';
import { compileExpression } from '../../expression/compile.ts';
import { readNamedArguments } from '../../expression/named-arguments.ts';
import { addUnits, parseTimeUnit } from '../../dates/index.ts';
import type { TimeUnit } from '../../dates/index.ts';
import { malformed, plainArguments, sortFieldReader } from './function.ts';
import type { WindowCall } from './function.ts';

const BOUNDS_OUT_OF_ORDER = 5339900;
const DOCUMENTS_NEED_SORT = 5339901;
const RANGE_NEEDS_ONE_SORT_FIELD = 5339902;
const DATES_NEED_UNIT = 5429413;
const SORT_VALUE_NOT_NUMBER = 5429414;
const SORT_VALUE_NOT_DATE = 5429513;
const RANGE_OVER_METADATA = 8947400;
const RANGE_NOT_ASCENDING = 8947401;

const WINDOW = plainArguments([], ['documents', 'range', 'unit']);

/** An offset from the current document; undefined is unbounded. */
type Bound = Numeric | undefined;

/** Where a window starts, or ends (exclusively), for each index in turn. */
type Edge = (index: number) => number;

export interface Window {
  readonly lower: Bound;
  readonly upper: Bound;
  edges(partition: readonly Doc[]): [start: Edge, end: Edge];
}

function readBound(spec: Value, context: QueryContext): Bound {
  if (spec === 'unbounded') return undefined;
  if (spec === 'current') return 0;
  const value = typeof spec === 'string' ? spec : compileExpression(spec, context).constant?.value;
  return isNumeric(value) ? value : malformed("Window bounds must be 'unbounded', 'current', or a number.");
}

function readBounds(spec: Value, whole: boolean, context: QueryContext): [Bound, Bound] {
  if (!isArray(spec) || spec.length !== 2) malformed('Window bounds must be a 2-element array');
  const [lower, upper] = spec.map((item) => {
    const bound = readBound(item, context);
    if (bound === undefined || !whole) return bound;
    return exactInt32(bound) ?? malformed('A bound that counts documents or units of time must be an integer');
  });
  if (lower !== undefined && upper !== undefined && compareNumbers(lower, upper) > 0) {
    fail(BOUNDS_OUT_OF_ORDER, 'Lower bound must not exceed upper bound');
  }
  return [lower, upper];
}

function documentWindow(spec: Value, { sort, context }: WindowCall): Window {
  const [lower, upper] = readBounds(spec, true, context);
  if (sort === undefined && (lower ?? upper) !== undefined) {
    fail(DOCUMENTS_NEED_SORT, 'Document-based bounds require a sortBy');
  }
  const startOffset = lower === undefined ? -Infinity : Number(lower);
  const endOffset = upper === undefined ? Infinity : Number(upper) + 1;
  return {
    lower,
    upper,
    edges({ length }) {
      const clamp = (position: number): number => Math.max(0, Math.min(length, position));
      return [(index) => clamp(index + startOffset), (index) => clamp(index + endOffset)];
    },
  };
}

function rangePosition(value: MaybeValue, unit: TimeUnit | undefined): Numeric | DateTime {
  if (value instanceof DateTime) {
    return unit ? value : fail(DATES_NEED_UNIT, 'Invalid range: a window over dates needs a unit');
  }
  if (!unit && isNumeric(value)) return value;
  const message = `Invalid range: Expected the sortBy field to be a ${unit ? 'Date' : 'number'}, but it was ${typeName(value)}`;
  return fail(unit ? SORT_VALUE_NOT_DATE : SORT_VALUE_NOT_NUMBER, message);
}

function rangeWindow(spec: Value, unitName: MaybeValue, { sort, context }: WindowCall): Window {
  if (unitName !== undefined && typeof unitName !== 'string') malformed("'unit' must be a string");
  const unit = unitName === undefined ? undefined : parseTimeUnit(unitName);
  const [lower, upper] = readBounds(spec, unit !== undefined, context);
  // Unlike 0, 'current' is the document itself, without the others of the same value.
  const [fromCurrent, toCurrent] = (spec as readonly Value[]).map((bound) => bound === 'current');
  if (sort?.parts.length !== 1) fail(RANGE_NEEDS_ONE_SORT_FIELD, 'Range-based bounds require sortBy a single field');
  const read = sortFieldReader(sort) ?? fail(RANGE_OVER_METADATA, 'Range-based bounds cannot be sorted by $meta');
  if (sort.parts[0].direction < 0) fail(RANGE_NOT_ASCENDING, 'Range-based bounds require an ascending sortBy');
  return {
    lower,
    upper,
    edges(partition) {
      const positions = partition.map((doc) => rangePosition(read(doc), unit));
      /** Passes the documents below the threshold, and with `passesEqual` also those at it. */
      const edge = (offset: Numeric, passesEqual: boolean): Edge => {
        let at = 0;
        return (index) => {
          const here = positions[index];
          const threshold = here instanceof DateTime ? addUnits(here, unit!, Number(offset)) : add(here, offset);
          while (at < positions.length && compareValues(positions[at], threshold) < Number(passesEqual)) at++;
          return at;
        };
      };
      return [
        fromCurrent ? (index) => index : lower === undefined ? () => 0 : edge(lower, false),
        toCurrent ? (index) => index + 1 : upper === undefined ? () => partition.length : edge(upper, true),
      ];
    },
  };
}

/** With no `window`, it is the whole partition. */
export function compileWindow(call: WindowCall): Window {
  const spec = call.window === undefined ? Doc.EMPTY : call.window;
  const { documents, range, unit } = readNamedArguments(spec, 'window', WINDOW);
  if (range === undefined) {
    if (unit !== undefined) malformed("Window bounds can only specify 'unit' with range-based bounds.");
    return documentWindow(documents === undefined ? ['unbounded', 'unbounded'] : documents, call);
  }
  if (documents !== undefined) malformed("Window bounds can specify either 'documents' or 'range', not both.");
  return rangeWindow(range, unit, call);
}
