import { compilePipeline } from '../../language/pipeline/compile.ts';
import { Namespace } from '../../storage/namespace.ts';
import type { View } from '../../storage/view.ts';
import { Code, fail } from '../../values/index.ts';
import { pipelineContext } from '../aggregate/prepare.ts';
import type { Operation } from '../operation.ts';
import { checkViewGraph } from './view-graph.ts';

/** Checks a new or a changed view. */
export function checkView(operation: Operation, view: View): void {
  const { namespace, viewOn, pipeline, collator } = view;
  if (namespace.isSystem) fail(Code.InvalidNamespace, "A view's name cannot start with 'system.'");
  Namespace.checked(namespace.db, viewOn);
  if (viewOn.includes('$')) fail(Code.InvalidNamespace, `Invalid name for 'viewOn': ${viewOn}`);
  checkViewGraph(operation.catalog.viewsIn(namespace.db), view);
  const context = pipelineContext(operation, { db: namespace.db, collection: viewOn });
  compilePipeline(pipeline, { ...context, collator, within: ['view'] });
}
