// What a command promises about the order of its results. MongoDB promises little: documents come in any order
// unless sorted, documents whose sort keys are equal come in any order, and sets are arrays in any order.
import { Doc, isArray } from '../values/index.ts';
import type { MaybeValue, Value } from '../values/index.ts';

/** Stages that keep their input's order and its sort keys. */
const KEEP_KEYS = new Set(['$match', '$skip', '$limit']);
/** Stages that keep the order, and the keys that they do not name. */
const KEEP_ORDER = new Set(['$project', '$addFields', '$set', '$unset', '$lookup', '$graphLookup', '$unwind']);
const MAKE_SETS = ['$addToSet', '$setUnion', '$setIntersection', '$setDifference', '$lookup', '$graphLookup', '$facet'];
const COLLECT_INPUT = ['$push', '$concatArrays', '$minN', '$maxN'];

/** Whether any field name, or any string up to its first dot, is one of `words`. */
export function mentions(value: MaybeValue, words: readonly string[]): boolean {
  if (typeof value === 'string') return value.startsWith('$') && words.includes(value.split('.', 1)[0]);
  if (isArray(value)) return value.some((element) => mentions(element, words));
  return value instanceof Doc && (value.keys.some((key) => words.includes(key)) || mentions(value.values(), words));
}

export function stagesOf(command: Doc): Doc[] {
  const pipeline = command.get('pipeline');
  return isArray(pipeline) ? pipeline.filter((stage) => stage instanceof Doc) : [];
}

const rootOf = (path: string): string => path.split('.', 1)[0];

/** The leading `paths` that a projection or a like stage does not overwrite. */
function surviving(paths: string[], spec: MaybeValue): string[] {
  if (!(spec instanceof Doc)) return paths;
  const computed = spec.entries().filter(([, value]) => typeof value !== 'number' && typeof value !== 'boolean');
  const written = [...computed.map(([name]) => name), spec.get('as')].filter((name) => typeof name === 'string');
  const lost = paths.findIndex((path) => written.some((name) => rootOf(name) === rootOf(path)));
  return lost < 0 ? paths : paths.slice(0, lost);
}

/** The fields of the results by which they are sorted. */
export function sortPaths(command: Doc): string[] {
  const keysOf = (sort: MaybeValue): string[] => (sort instanceof Doc ? [...sort.keys] : []);
  if (command.keys[0] === 'find') return surviving(keysOf(command.get('sort')), command.get('projection'));
  let paths: string[] = [];
  for (const stage of stagesOf(command)) {
    const [name] = stage.keys;
    if (name === '$sort') paths = keysOf(stage.valueAt(0));
    else if (name === '$sortByCount') paths = ['count'];
    else if (name === '$bucket' || name === '$bucketAuto') paths = ['_id'];
    else if (KEEP_ORDER.has(name)) paths = surviving(paths, stage.valueAt(0));
    else if (!KEEP_KEYS.has(name)) paths = [];
  }
  return paths;
}

/** The value at `path`, or the first array on the way there, of which any element may have been the key. */
export function sortedField(document: Value, path: string): MaybeValue {
  let value: MaybeValue = document;
  for (const name of path.split('.')) if (!isArray(value)) value = value instanceof Doc ? value.get(name) : undefined;
  return value;
}

/** A document's sort key, unless the document does not show all of it. */
export function visibleKey(document: Value, paths: readonly string[]): Value[] | undefined {
  const key = paths.map((path) => sortedField(document, path));
  return key.some((value) => value === undefined || isArray(value)) ? undefined : (key as Value[]);
}

/** Whether arrays within the results may come in any order. */
export function buildsUnorderedArrays(command: Doc): boolean {
  if (mentions(command.get('pipeline') ?? command.get('projection'), MAKE_SETS)) return true;
  const stages = stagesOf(command);
  const collects = (stage: Doc): boolean => /^\$(group|bucket)/.test(stage.keys[0]) && mentions(stage, COLLECT_INPUT);
  return stages.some((stage, i) => collects(stage) && !stages[i - 1]?.has('$sort'));
}

/** The query without its `skip` and `limit`, if it has them and its results show all that decides their order. */
export function withoutCuts(command: Doc): Doc | undefined {
  const isCut = (part: Doc): boolean => ['$skip', '$limit', 'skip', 'limit'].some((name) => part.has(name));
  const showsOrder = (sort: MaybeValue): boolean => !(sort instanceof Doc) || sort.size === sortPaths(command).length;
  if (command.keys[0] === 'find') {
    if (!isCut(command) || !showsOrder(command.get('sort'))) return undefined;
    return command.without('skip').without('limit').without('singleBatch');
  }
  const stages = stagesOf(command);
  const first = stages.findIndex(isCut);
  const keepsChoice = (stage: Doc): boolean => isCut(stage) || KEEP_ORDER.has(stage.keys[0]);
  if (first < 0 || !stages.slice(first).every(keepsChoice)) return undefined;
  const sort = stages.findLast((stage) => stage.has('$sort'))?.get('$sort');
  return showsOrder(sort)
    ? command.with(
        'pipeline',
        stages.filter((stage) => !isCut(stage)),
      )
    : undefined;
}
