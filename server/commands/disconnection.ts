import { Code, Doc, ServerError, isArray } from '../values/index.ts';

const READS: ReadonlySet<string> = new Set(['find', 'count', 'distinct', 'aggregate', 'getMore', 'explain']);

export const clientDisconnected = (): ServerError =>
  new ServerError(Code.ClientDisconnect, 'The client has disconnected');

/** Such a command ends when its connection closes. A write runs to its end. */
export function onlyReads(request: Doc): boolean {
  const pipeline = request.get('pipeline');
  const last = isArray(pipeline) ? pipeline.at(-1) : undefined;
  return READS.has(request.keys[0]) && !(last instanceof Doc && (last.has('$out') || last.has('$merge')));
}
