// `$geoNear` is a `$near` query on the field of a geospatial index, and a stage that writes down what it found.
import { compileExpression } from '../../language/expression/compile.ts';
import { membersOf } from '../../language/geo/coordinates.ts';
import { NEAR_METADATA } from '../../language/geo/near.ts';
import { compileFilter, parseFilter } from '../../language/match/index.ts';
import type { Filter } from '../../language/match/index.ts';
import { readsOnlyVariables, variesBetweenRuns } from '../../language/pipeline/references.ts';
import { perDocument } from '../../language/pipeline/stage.ts';
import type { Stage, StageContext, StageDefinition } from '../../language/pipeline/stage.ts';
import { matching } from '../../language/pipeline/stages/match.ts';
import { Namespace } from '../../storage/namespace.ts';
import {
  Code,
  Doc,
  Double,
  MAX_DEPTH,
  fail,
  isNumeric,
  isTruthy,
  parseFieldPath,
  toNumber,
  withNested,
} from '../../values/index.ts';
import type { MaybeValue, Path, Value } from '../../values/index.ts';
import type { AggregationHost } from './host.ts';
import { resolveView } from '../catalog/view-resolution.ts';

const NOT_AN_OBJECT = 10065;
const DISTANCE_FIELD_NOT_A_STRING = 16606;
const INCLUDE_LOCS_NOT_A_STRING = 16607;
const NOT_FIRST = 40603;
const NEAR_MISSING = 5860400;
const NEAR_NOT_A_POINT = 5860401;
const NEAR_NOT_CONSTANT = 5860402;
const RESULT_TOO_DEEP = 5984700;
const MIN_NOT_CONSTANT = 7555701;
const MAX_NOT_CONSTANT = 7555702;

const OPTIONS: ReadonlySet<string> = new Set(
  'near distanceField includeLocs key query spherical minDistance maxDistance distanceMultiplier uniqueDocs'.split(' '),
);
/** What the old `geoNear` command took, with the code for each. */
const RETIRED_OPTIONS: ReadonlyMap<string, number> = new Map([
  ['collation', 40227],
  ['start', 50856],
  ['num', 50857],
  ['limit', 50858],
]);

type Context = StageContext<AggregationHost>;

function readOptions(argument: Value): Doc {
  if (membersOf(argument) === undefined) fail(NOT_AN_OBJECT, '$geoNear takes an object');
  const options = argument instanceof Doc ? argument : Doc.EMPTY;
  const unknown = options.keys.find((name) => !OPTIONS.has(name));
  if (unknown !== undefined)
    fail(RETIRED_OPTIONS.get(unknown) ?? Code.BadValue, `Unknown argument to $geoNear: ${unknown}`);
  return options.has('near') ? options : fail(NEAR_MISSING, "$geoNear requires a 'near' argument");
}

function outputPath(options: Doc, name: string, notString: number): Path | undefined {
  const value = options.get(name);
  if (value === undefined) return undefined;
  return typeof value === 'string' ? parseFieldPath(value) : fail(notString, `$geoNear's '${name}' must be a string`);
}

function amount(value: MaybeValue, name: string): Double | undefined {
  if (value === undefined) return undefined;
  if (!isNumeric(value)) fail(Code.TypeMismatch, `${name} must be a number`);
  return toNumber(value) >= 0 ? new Double(toNumber(value)) : fail(Code.BadValue, `${name} must be nonnegative`);
}

function readKey(key: MaybeValue): string | undefined {
  if (key === undefined) return undefined;
  if (typeof key !== 'string') fail(Code.TypeMismatch, "$geoNear parameter 'key' must be of type string");
  if (key === '') fail(Code.BadValue, "$geoNear parameter 'key' cannot be the empty string");
  return parseFieldPath(key).join('.');
}

/** The field to search: `key`, or else that of the only `2d` index, or else that of the only `2dsphere` index. */
function searchedField(key: string | undefined, context: Context): string {
  const { catalog } = context.host.operation;
  const { namespace } = resolveView(catalog, context) ?? context;
  const name = Namespace.checked(namespace.db, namespace.collection!);
  const collection = catalog.collection(name);
  if (collection === undefined)
    fail(Code.NamespaceNotFound, `$geoNear requires a geo index to run, but ${name.full} does not exist`);
  if (key !== undefined) return key;
  for (const kind of ['2d', '2dsphere']) {
    const found = collection.indexes.filter(({ definition }) => definition.kind === kind);
    if (found.length > 1)
      fail(
        Code.IndexNotFound,
        `There is more than one ${kind} index on ${name.full}; unsure which to use for $geoNear`,
      );
    if (found.length === 1) return found[0].definition.columns.find(({ surface }) => surface)!.path;
  }
  return fail(Code.IndexNotFound, '$geoNear requires a 2d or 2dsphere index, but none were found');
}

/** The stage that finds the documents. */
function searchStage(options: Doc, context: Context): Stage {
  const key = readKey(options.get('key'));
  const query = options.has('query') ? options.get('query') : Doc.EMPTY;
  if (!(query instanceof Doc)) return fail(Code.TypeMismatch, 'query must be an object');
  parseFilter(query, context);
  const operands = Object.entries({
    near: NEAR_NOT_CONSTANT,
    minDistance: MIN_NOT_CONSTANT,
    maxDistance: MAX_NOT_CONSTANT,
  });
  const [near, min, max] = operands.map(([name, notConstant]) => {
    const expression = options.get(name);
    if (expression === undefined) return undefined;
    const evaluate = compileExpression(expression, context);
    if (!readsOnlyVariables(expression) && !evaluate.constant)
      fail(notConstant, `$geoNear requires a constant ${name} argument`);
    return evaluate;
  });
  const condition = (): Doc => {
    const center = near!(Doc.EMPTY);
    if (membersOf(center) === undefined)
      fail(NEAR_NOT_A_POINT, '$geoNear requires near argument to be a GeoJSON object or a legacy point(array)');
    return Doc.of({
      [isTruthy(options.get('spherical')) ? '$nearSphere' : '$near']: center,
      $minDistance: amount(min && (min(Doc.EMPTY) ?? null), 'minDistance'),
      $maxDistance: amount(max && (max(Doc.EMPTY) ?? null), 'maxDistance'),
    });
  };
  const filterOf = (wanted: Doc): Filter => {
    const spec = Doc.EMPTY.with(searchedField(key, context), wanted);
    return compileFilter(query.size === 0 ? spec : Doc.of({ $and: [spec, query] }), context, { near: true });
  };
  const changing = [...context.variables].filter(([, { constant }]) => !constant).map(([name]) => name);
  if (variesBetweenRuns(options, changing)) {
    // Inside a `$lookup`, each run may be another search.
    return {
      source: true,
      run: () =>
        context.host
          .open(context)
          .plan([matching(filterOf(condition()))])
          .run(),
    };
  }
  const wanted = condition();
  let filter: Filter | undefined;
  return {
    // A view's pipeline is checked before its collection need exist.
    get query() {
      return { kind: 'match', filter: (filter ??= filterOf(wanted)) } as const;
    },
    run: () => fail(NOT_FIRST, '$geoNear is only valid as the first stage in a pipeline'),
  };
}

export const geoNearStage: StageDefinition<AggregationHost> = {
  position: 'first',
  misplacedCode: NOT_FIRST,
  notIn: ['facet'],
  compile(argument, context) {
    const options = readOptions(argument);
    const distancePath = outputPath(options, 'distanceField', DISTANCE_FIELD_NOT_A_STRING);
    const locationPath = outputPath(options, 'includeLocs', INCLUDE_LOCS_NOT_A_STRING);
    const multiplier = amount(options.get('distanceMultiplier'), 'distanceMultiplier')?.value ?? 1;
    const put = (doc: Doc, path: Path | undefined, value: MaybeValue): Doc => {
      if (path?.length === MAX_DEPTH) fail(RESULT_TOO_DEEP, 'The field path of $geoNear makes the document too deep');
      return path === undefined ? doc : withNested(doc, path, value);
    };
    const annotate = perDocument((doc) => {
      const { geoNearDistance, geoNearPoint } = doc.metadata!;
      const distance = new Double((geoNearDistance as Double).value * multiplier);
      return put(put(doc, distancePath, distance), locationPath, geoNearPoint);
    });
    return [searchStage(options, context), { ...annotate, addsMetadata: NEAR_METADATA }];
  },
};
