import { sameCollation } from '../../language/collation.ts';
import type { QueryContext } from '../../language/context.ts';
import type { PipelineNamespace } from '../../language/pipeline/host.ts';
import { isFusion } from '../../language/pipeline/scoring/fusion.ts';
import type { Catalog } from '../../storage/catalog.ts';
import { Namespace } from '../../storage/namespace.ts';
import { MAX_VIEW_DEPTH, refuseView } from '../../storage/view.ts';
import { Code, Doc, fail } from '../../values/index.ts';
import type { Value } from '../../values/index.ts';

const FUSION_ON_TIME_SERIES = 10557301;

export interface ResolvedView {
  /** The collection at the bottom. It need not exist. */
  readonly namespace: PipelineNamespace;
  /** The stages of all the views on the way up from it. */
  readonly specs: readonly Value[];
}

/** False for a pipeline that is about the namespace itself, and so does not start with a view's stages. */
export function readsThroughView(
  catalog: Catalog,
  { db, collection }: PipelineNamespace,
  [first]: readonly Value[],
): boolean {
  if (collection === undefined || !(first instanceof Doc)) return true;
  const namespace = new Namespace(db, collection);
  if (first.has('$changeStream') && catalog.isViewLike(namespace)) refuseView(namespace);
  if (isFusion(first) && catalog.collection(namespace)?.settings.timeSeries) {
    fail(FUSION_ON_TIME_SERIES, `${first.keys[0]} is not supported on a time series collection`);
  }
  // The pipelines inside a fusion each read through the view.
  return !first.has('$collStats') && !isFusion(first);
}

/** What a namespace stands for, if it is a view. A view can be read only in its own collation. */
export function resolveView(
  catalog: Catalog,
  { namespace: { db, collection }, collator }: QueryContext & { readonly namespace: PipelineNamespace },
): ResolvedView | undefined {
  let resolved: ResolvedView | undefined;
  let view = collection === undefined ? undefined : catalog.view(new Namespace(db, collection));
  if (view !== undefined && !sameCollation(view.collator, collator)) {
    fail(Code.OptionNotSupportedOnView, "Cannot override a view's default collation");
  }
  for (let depth = 1; view !== undefined; depth++, view = catalog.view(new Namespace(db, view.viewOn))) {
    if (depth > MAX_VIEW_DEPTH) fail(Code.ViewDepthLimitExceeded, 'View depth too deep or view cycle detected');
    resolved = { namespace: { db, collection: view.viewOn }, specs: [...view.pipeline, ...(resolved?.specs ?? [])] };
  }
  return resolved;
}
