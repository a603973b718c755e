// The `2dsphere` and `2d` kinds of index. Neither holds a document that has no geometry.
import { membersOf } from '../../language/geo/coordinates.ts';
import { InvalidGeometry, Point } from '../../language/geo/geometry.ts';
import { readStored } from '../../language/geo/stored.ts';
import { valuesAt } from '../../language/match/traversal.ts';
import { Code, Doc, exactInt32, fail, formatValue, isNullish, isNumeric, toNumber } from '../../values/index.ts';
import type { Numeric, Value } from '../../values/index.ts';
import type { ArrayObserver, IndexColumn, IndexKey, KeyScheme } from '../index-definition.ts';
import { Plane, sphereKeys } from './grid.ts';
import { valueColumn } from './kind.ts';
import type { IndexDraft, IndexKind } from './kind.ts';
import { ordinaryKeys } from './ordinary.ts';

const NOT_NUMBERS = 13026;
const OUTSIDE_THE_PLANE = 13027;
const ONE_COORDINATE = 13068;
const COARSEST_TOO_LOW = 16747;
const FINEST_TOO_HIGH = 16748;
const LEVELS_REVERSED = 16749;
const BAD_GEOMETRY = 16755;
const SEVERAL_2D_FIELDS = 16800;
const NOT_FIRST_FIELD = 16801;
const NOT_A_LOCATION = 16804;
const TOO_MANY_KEYS = 289;

const MAX_KEYS_PER_DOCUMENT = 100_000;
const SPHERE_VERSION = 3;

/** The numbers of the cells for the values at a path. */
type CellReader = (values: readonly Value[], doc: Doc) => bigint[];

function columnReader(column: IndexColumn, readCells: CellReader): (doc: Doc, observer?: ArrayObserver) => Value[] {
  const { path, surface } = column;
  if (surface === undefined) {
    const keysOf = ordinaryKeys([column], false);
    return (doc, observer) => keysOf(doc, observer).map(([value]) => value);
  }
  return (doc, observer) => {
    const values = valuesAt(doc, path, 'whole').filter((value) => value !== undefined);
    const cells = [...new Set(readCells(values, doc))].sort((a, b) => Number(a - b));
    if (cells.length > 1) observer?.noteArray(path);
    return cells;
  };
}

/** Unlike an ordinary index, it has a key for every combination of its fields' values. */
function geoScheme(
  { keyPattern, collator }: IndexDraft,
  surface: IndexColumn['surface'],
  readCells: CellReader,
  sparse = true,
): KeyScheme {
  const columns = keyPattern
    .entries()
    .map(([path, order]): IndexColumn =>
      typeof order === 'string'
        ? { path, holds: 'special', surface, direction: 1, collator: undefined }
        : valueColumn(path, order, collator),
    );
  const readers = columns.map((column) => columnReader(column, readCells));
  return {
    columns,
    sparse,
    keysOf(doc, observer) {
      const choices = readers.map((read) => read(doc, observer));
      if (sparse && columns.every((column, i) => !column.surface || choices[i].length === 0)) return [];
      let keys: IndexKey[] = [[]];
      for (const values of choices) {
        if (keys.length > 1 && values.length > 1 && keys.length * values.length > MAX_KEYS_PER_DOCUMENT) {
          fail(TOO_MANY_KEYS, `A document may have at most ${MAX_KEYS_PER_DOCUMENT} keys in a compound geo index`);
        }
        keys = keys.flatMap((key) => (values.length > 0 ? values : [null]).map((value) => [...key, value]));
      }
      return keys;
    },
  };
}

function sphereCells(version: number): CellReader {
  return (values, doc) => {
    const isAbsent = values.every(isNullish) || (values.length === 1 && membersOf(values[0])?.length === 0);
    if (isAbsent && version > 1) return [];
    const refuse = (problem: string): never =>
      fail(BAD_GEOMETRY, `Can't extract geo keys: ${formatValue(doc)}  ${problem}`);
    return values.flatMap((value) => {
      const geometry = readStored(value);
      if (geometry instanceof InvalidGeometry) return refuse(geometry.message);
      if (version === 1 && /^Multi|Collection$/.test(geometry.type))
        refuse(`${geometry.type} needs a later index version`);
      return geometry.parts.flatMap(sphereKeys);
    });
  };
}

const numberIn = (spec: Doc, name: string, otherwise: number): number =>
  spec.has(name) ? toNumber(spec.get(name) as Numeric) : otherwise;

/** They tune MongoDB's choice of cells, which changes no result. */
function checkLevels({ spec, refuse }: IndexDraft): void {
  const coarsest = numberIn(spec, 'coarsestIndexedLevel', 2);
  const finest = numberIn(spec, 'finestIndexedLevel', 16);
  if (coarsest < 0) refuse('coarsestIndexedLevel must be >= 0', COARSEST_TOO_LOW);
  if (finest > 30) refuse('finestIndexedLevel must be <= 30', FINEST_TOO_HIGH);
  if (finest < coarsest) refuse('finestIndexedLevel must be >= coarsestIndexedLevel', LEVELS_REVERSED);
}

export const sphereIndex: IndexKind = {
  define(draft) {
    const asked = draft.spec.get('2dsphereIndexVersion') ?? SPHERE_VERSION;
    const version = Math.trunc(toNumber(asked as Numeric));
    if (!(version >= 1 && version <= SPHERE_VERSION))
      draft.refuse(`unsupported geo index version ${formatValue(asked)}`);
    if (exactInt32(asked) === undefined) draft.refuse('2dsphereIndexVersion must be a whole number', Code.BadValue);
    checkLevels(draft);
    const stored = Doc.of({ '2dsphereIndexVersion': version });
    return { ...geoScheme(draft, 'sphere', sphereCells(version), version > 1), stored };
  },
};

function planeCells(plane: Plane): CellReader {
  const cellOf = ([x, y]: readonly Value[]): bigint => {
    if (y === undefined) fail(ONE_COORDINATE, 'geo field only has 1 element');
    if (!isNumeric(x) || !isNumeric(y)) fail(NOT_NUMBERS, 'geo values must be legacy coordinate pairs for 2d indexes');
    const point = new Point(toNumber(x), toNumber(y));
    if (!plane.includes(point)) fail(OUTSIDE_THE_PLANE, `point not in interval of [ ${plane.min}, ${plane.max} ]`);
    return plane.keyOf(point);
  };
  const cellsOfItem = (item: Value): bigint[] => {
    const members =
      membersOf(item) ?? fail(NOT_A_LOCATION, 'location object expected, location array not in correct format');
    return members.length === 0 ? [] : [cellOf(members)];
  };
  return (values) =>
    values.flatMap((value) => {
      const members = membersOf(value) ?? [];
      return isNumeric(members[0]) ? cellOf(members) : members.flatMap(cellsOfItem);
    });
}

export const planeIndex: IndexKind = {
  binaryOnly: true,
  define(draft) {
    const { spec, keyPattern, refuse } = draft;
    const orders = keyPattern.values();
    if (orders[0] !== '2d') refuse('2d has to be first in index', NOT_FIRST_FIELD);
    if (orders.lastIndexOf('2d') > 0) refuse("can't have 2 geo fields", SEVERAL_2D_FIELDS);
    const [bits, min, max] = [numberIn(spec, 'bits', 26), numberIn(spec, 'min', -180), numberIn(spec, 'max', 180)];
    if (bits < 1 || bits > 32) refuse('bits for hash must be > 0 and <= 32', Code.InvalidOptions);
    const scale = 2 ** 32 / (max - min);
    if (!(scale > 0 && scale < Infinity)) refuse('min and max must bound a finite region', Code.InvalidOptions);
    const plane = new Plane(min, max, bits);
    return geoScheme(draft, plane, planeCells(plane));
  },
};
