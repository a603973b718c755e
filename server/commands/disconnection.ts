import { Code, ServerError } from '../values/index.ts';
import type { Doc } from '../values/index.ts';
import { pipelineWrites } from './pipeline-writes.ts';

const READS: ReadonlySet<string> = new Set(['find', 'count', 'distinct', 'aggregate', 'getMore', 'explain']);

export const clientDisconnected = (): ServerError =>
  new ServerError(Code.ClientDisconnect, 'The client has disconnected');

/** Such a command ends when its connection closes. A write runs to its end. */
export function onlyReads(request: Doc): boolean {
  return READS.has(request.keys[0]) && !pipelineWrites(request);
}
