import { Doc, isArray } from '../values/index.ts';

/** Whether a command, which may be malformed, has a pipeline that ends in `$out` or `$merge`. */
export function pipelineWrites(request: Doc): boolean {
  const pipeline = request.get('pipeline');
  const last = isArray(pipeline) ? pipeline.at(-1) : undefined;
  return last instanceof Doc && (last.has('$out') || last.has('$merge'));
}
