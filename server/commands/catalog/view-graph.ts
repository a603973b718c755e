// Views rest on other namespaces, through `viewOn` and through their stages. This keeps that graph sound.
import { sameCollation } from '../../language/collation.ts';
import { MAX_VIEW_DEPTH } from '../../storage/view.ts';
import type { View } from '../../storage/view.ts';
import { Code, Doc, MAX_DOCUMENT_BYTES, bsonSize, fail, isArray } from '../../values/index.ts';
import type { MaybeValue } from '../../values/index.ts';

/** The collections and views that the stages name. The stages may be malformed. */
function namesIn(pipeline: MaybeValue): string[] {
  if (!isArray(pipeline)) return [];
  return pipeline.flatMap((stage) => {
    if (!(stage instanceof Doc)) return [];
    const facets = stage.get('$facet');
    if (facets instanceof Doc) return facets.values().flatMap(namesIn);
    const join = stage.get('$lookup') ?? stage.get('$graphLookup') ?? stage.get('$unionWith');
    const name = join instanceof Doc ? (join.get('from') ?? join.get('coll')) : join;
    return [...(typeof name === 'string' ? [name] : []), ...(join instanceof Doc ? namesIn(join.get('pipeline')) : [])];
  });
}

interface Extent {
  readonly depth: number;
  /** Of the pipeline, with every view in it written out. */
  readonly bytes: number;
}

/** Checks a database's views as they would be with `changed` among them. */
export function checkViewGraph(existing: readonly View[], changed: View): void {
  const views = new Map([...existing, changed].map((view) => [view.namespace.collection, view]));
  const extents = new Map<View, Extent>();
  const tooDeep = (): never => fail(Code.ViewDepthLimitExceeded, `View depth exceeds the limit of ${MAX_VIEW_DEPTH}`);

  function measure(view: View, above: readonly View[]): Extent {
    const path = [...above, view];
    if (above.includes(view)) {
      fail(Code.GraphContainsCycle, `View cycle detected: ${path.map(({ namespace }) => namespace.full).join(' => ')}`);
    }
    if (extents.has(view)) return extents.get(view)!;
    if (path.length > MAX_VIEW_DEPTH) tooDeep();
    let depth = 1;
    let bytes = bsonSize(view.pipeline);
    for (const name of [view.viewOn, ...namesIn(view.pipeline)]) {
      const source = views.get(name);
      if (source === undefined) continue;
      const below = measure(source, path);
      if (!sameCollation(view.collator, source.collator)) {
        fail(Code.OptionNotSupportedOnView, `The views ${view.namespace.full} and ${name} have different collations`);
      }
      depth = Math.max(depth, below.depth + 1);
      bytes += below.bytes;
    }
    if (depth > MAX_VIEW_DEPTH) tooDeep();
    if (bytes > MAX_DOCUMENT_BYTES) fail(Code.ViewPipelineMaxSizeExceeded, 'The pipeline of a view would be too large');
    extents.set(view, { depth, bytes });
    return { depth, bytes };
  }

  for (const view of [changed, ...views.values()]) measure(view, []);
}
