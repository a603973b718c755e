// A view is a document in its database's `system.views`, as in MongoDB, so forks and transactions carry it like any other.
import { parseCollation } from '../language/collation.ts';
import { Code, Doc, fail, isArray } from '../values/index.ts';
import type { Collator, Value } from '../values/index.ts';
import { Namespace } from './namespace.ts';

export const VIEWS_COLLECTION = 'system.views';

/** The longest chain of views that rest on each other. */
export const MAX_VIEW_DEPTH = 20;

export interface View {
  readonly namespace: Namespace;
  readonly viewOn: string;
  readonly pipeline: readonly Value[];
  readonly collator: Collator | undefined;
}

/** As `listCollections` shows them. */
export const viewOptions = ({ viewOn, pipeline, collator }: View): Doc =>
  Doc.of({ viewOn, pipeline, collation: collator?.spec });

export const storedView = (view: View): Doc =>
  Doc.fromEntries([['_id', view.namespace.full], ...viewOptions(view).entries()]);

const parsed = new WeakMap<Doc, View>();

export function readView(stored: Doc): View {
  let view = parsed.get(stored);
  if (view === undefined) {
    const [id, viewOn, pipeline, collation = Doc.EMPTY] = ['_id', 'viewOn', 'pipeline', 'collation'].map((name) =>
      stored.get(name),
    );
    if (typeof id !== 'string' || typeof viewOn !== 'string' || !isArray(pipeline) || !(collation instanceof Doc)) {
      fail(Code.InvalidViewDefinition, `${VIEWS_COLLECTION} holds a document that is no view definition`);
    }
    view = { namespace: Namespace.parse(id), viewOn, pipeline, collator: parseCollation(collation) };
    parsed.set(stored, view);
  }
  return view;
}

export function refuseView({ full }: Namespace): never {
  return fail(Code.CommandNotSupportedOnView, `Namespace ${full} is a view, not a collection`);
}
