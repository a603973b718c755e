/*
 * `$near` scans a geospatial index in ever wider circles. After each, the documents found so far that lie
 * within it come next in order, since anything closer would have been found too. So a query with a limit
 * reads little more than it returns.
 */
import { closestOf, scaleOf } from '../language/geo/near.ts';
import type { Location, Near } from '../language/geo/near.ts';
import { boxAround } from '../language/geo/plane.ts';
import { EARTH_RADIUS } from '../language/geo/vector.ts';
import { nearOf } from '../language/match/geo-operators.ts';
import type { NodeOf } from '../language/match/index.ts';
import { valuesAt } from '../language/match/traversal.ts';
import { PAUSE, SLICE_LENGTH } from '../language/stream.ts';
import type { Stream } from '../language/stream.ts';
import type { IndexColumn, Surface } from '../storage/index-definition.ts';
import { recordIdIn } from '../storage/ordered-index.ts';
import type { OrderedIndex, RecordId } from '../storage/ordered-index.ts';
import { Code, Doc, Double, fail, valuesEqual } from '../values/index.ts';
import type { MaybeValue, Value } from '../values/index.ts';
import { regionBounds } from './bounds/geo-bounds.ts';
import { searchesOf } from './bounds/index-search.ts';
import type { IndexSearch } from './bounds/index-search.ts';
import type { Intervals } from './bounds/intervals.ts';
import { conjunctsOf, predicatesOf } from './bounds/predicates.ts';
import { isComplete } from './candidates.ts';
import { hasMinOrMax, hintedIndex, isHinted, naturalDirection } from './hint.ts';
import { IndexScan, columnNames } from './nodes/index-scan.ts';
import { BoundedRange } from './nodes/key-range.ts';
import type { Access, Execution, Measure, PlanNode } from './nodes/node.ts';
import type { StoredQuery } from './query.ts';

const CENTER_OUTSIDE_THE_PLANE = 16433;

/** An index with no more entries than this is read in one circle. */
const SMALL_INDEX = 128;
/** The first circle as a fraction of the whole surface's width: some 20 metres. */
const FIRST_REACH = 1e-6;
/** More than a rough distance can be off, in metres. */
const ROUGHNESS = 1e-7;

const MEASURES: readonly Measure[] = ['keysExamined', 'docsExamined'];

interface Found extends Location {
  readonly id: RecordId;
  readonly doc: Doc;
}

const byDistance = (a: Found, b: Found): number => a.distance - b.distance;

function serves({ path, surface }: IndexColumn, { field, near }: NodeOf<'near'>): boolean {
  return path === field && surface !== undefined && near.unit !== (surface === 'sphere' ? 'flat' : 'metres');
}

function circleBounds(surface: Surface, { center, unit }: Near, reach: number): Intervals {
  if (unit === 'flat') return regionBounds(surface, { box: boxAround(center, reach) })!;
  const radius = reach / EARTH_RADIUS;
  return regionBounds(surface, { circle: [center, radius], caps: [{ center: center.place, radius }] })!;
}

class NearScan implements PlanNode {
  readonly stage: string;
  readonly index: OrderedIndex;
  readonly measures = MEASURES;
  private readonly column: number;
  private readonly surface: Surface;
  /** No two places on the surface are further apart. */
  private readonly width: number;
  private readonly roughness: number;

  constructor(
    private readonly query: StoredQuery,
    private readonly node: NodeOf<'near'>,
    private readonly search: IndexSearch,
  ) {
    this.index = search.index;
    const { columns } = this.index.definition;
    this.column = columns.findIndex((column) => serves(column, node));
    const surface = (this.surface = columns[this.column].surface!);
    this.stage = surface === 'sphere' ? 'GEO_NEAR_2DSPHERE' : 'GEO_NEAR_2D';
    const isFlat = surface !== 'sphere' && node.near.unit === 'flat';
    this.width = isFlat ? 2 * (surface.max - surface.min) : Math.PI * EARTH_RADIUS;
    this.roughness = isFlat ? 0 : ROUGHNESS;
    if (isFlat && !surface.includes(node.near.center)) {
      fail(CENTER_OUTSIDE_THE_PLANE, `point not in interval of [ ${surface.min}, ${surface.max} ]`);
    }
  }

  *run(execution: Execution): Stream {
    const max = this.node.near.max * scaleOf(this.node.near);
    const seen = new Set<RecordId>();
    let waiting: Found[] = [];
    let passed = -1;
    let reach = this.index.entries.size > SMALL_INDEX ? this.width * FIRST_REACH : Infinity;
    for (let isLast = false; !isLast;) {
      isLast = reach >= Math.min(max, this.width);
      if (isLast) reach = max;
      const before = seen.size;
      for (const found of this.within(reach, seen, execution)) {
        if (found === PAUSE) yield PAUSE;
        else if (found.distance > passed) waiting.push(found);
      }
      passed = reach + this.roughness;
      const ready = waiting.filter(({ distance }) => distance <= passed).sort(byDistance);
      waiting = waiting.filter(({ distance }) => distance > passed);
      yield* this.inExactOrder(ready);
      reach *= seen.size === before ? 8 : 2;
    }
  }

  details(): Record<string, MaybeValue> {
    const { keyPattern, name, spec } = this.index.definition;
    const filter = this.query.filter.root === this.node ? undefined : this.query.filter.spec;
    return { filter, keyPattern, indexName: name, indexVersion: spec.get('v') };
  }

  /** Measures exactly, but only as far as the caller reads, and sorts again what was too close to call. */
  private *inExactOrder(ready: readonly Found[]): Stream {
    const { collection, filter } = this.query;
    const { near } = this.node;
    const scale = scaleOf(near);
    let tied: Found[] = [];
    for (const [i, found] of ready.entries()) {
      if (i % SLICE_LENGTH === SLICE_LENGTH - 1) yield PAUSE;
      const closest = closestOf(near, this.valuesIn(found.doc))!;
      if (closest.distance >= near.min * scale && closest.distance <= near.max * scale)
        tied.push({ ...found, ...closest });
      if (ready[i + 1]?.distance <= found.distance + this.roughness) continue;
      for (const { id, doc, distance, value } of tied.sort(byDistance)) {
        // It may have been changed or deleted while it waited.
        const now = collection.records.get(id);
        if (
          now !== doc &&
          (now === undefined || !filter.matches(now) || !valuesEqual(this.valuesIn(now), this.valuesIn(doc)))
        )
          continue;
        yield collection.noteCopy(
          id,
          now.withMetadata({ geoNearDistance: new Double(distance / scale), geoNearPoint: value }),
        );
      }
      tied = [];
    }
  }

  private valuesIn(doc: Doc): Value[] {
    return valuesAt(doc, this.node.field, 'whole').filter((value) => value !== undefined);
  }

  /** The matches not seen before, of those whose cells meet the circle. */
  private *within(reach: number, seen: Set<RecordId>, execution: Execution): Stream<Found> {
    const { collection, context, filter } = this.query;
    const { search } = this;
    const bounds = search.bounds.with(this.column, circleBounds(this.surface, this.node.near, reach));
    const range = new BoundedRange(this.index.definition.columns, columnNames(search), bounds, 1);
    const scan = new IndexScan(collection, context, search, range);
    const counts = execution.countsOf(this);
    try {
      for (const hit of scan.run(execution)) {
        if (hit === PAUSE) {
          yield PAUSE;
          continue;
        }
        const id = recordIdIn(hit.entry);
        if (seen.size === seen.add(id).size) continue;
        counts.docsExamined++;
        execution.stats.docsExamined++;
        const doc = collection.records.get(id)!;
        const closest = filter.matches(doc) ? closestOf(this.node.near, this.valuesIn(doc), true) : undefined;
        if (closest !== undefined) yield { distance: closest.distance, value: closest.value, id, doc };
      }
    } finally {
      counts.keysExamined += execution.countsOf(scan).keysExamined;
    }
  }
}

export function nearAccess(query: StoredQuery): Access | undefined {
  const { collection, filter, context } = query;
  const node = nearOf(filter.root);
  if (node === undefined) return undefined;
  if (naturalDirection(query) !== undefined) fail(Code.BadValue, 'geoNear expression not allowed with $natural order');
  if (hasMinOrMax(query)) fail(Code.BadValue, 'min and max cannot be used with a geoNear expression');
  const conjuncts = conjunctsOf(filter.root);
  const predicates = predicatesOf(conjuncts, context);
  const hinted = isHinted(query);
  const searches = (hinted ? [hintedIndex(query)] : collection.indexes)
    .filter(({ definition }) => !definition.hidden && definition.columns.some((column) => serves(column, node)))
    .filter((index) => isComplete(index, conjuncts, query))
    .map((index) => searchesOf(index, predicates, context)[0])
    .filter(({ index, used }) => {
      const [first] = index.definition.columns;
      return hinted || serves(first, node) || used.some(({ path }) => path === first.path);
    })
    .sort((a, b) => b.used.length - a.used.length);
  if (searches.length === 0) {
    fail(Code.NoQueryExecutionPlans, 'planner returned error :: caused by :: unable to find index for $geoNear query');
  }
  return { node: new NearScan(query, node, searches[0]) };
}
