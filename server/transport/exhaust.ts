// A request flagged `exhaustAllowed` lets the server answer again and again, as if the client had repeated it.
import { HELLO_NAMES } from '../commands/connection/hello.ts';
import type { Engine } from '../commands/engine.ts';
import { getNested } from '../values/index.ts';
import type { Doc } from '../values/index.ts';

/** The command that gives the next reply, or nothing if this reply is the last. */
export function nextInStream(command: Doc, reply: Doc): Doc | undefined {
  const [name] = command.keys;
  if (reply.has('code')) return undefined;
  if (name === 'getMore') return getNested(reply, ['cursor', 'id']) ? command : undefined;
  if (!HELLO_NAMES.includes(name) || typeof getNested(command, ['topologyVersion', 'counter']) !== 'bigint') {
    return undefined;
  }
  return command.with('topologyVersion', reply.get('topologyVersion')).without('client');
}

/** The client has gone in mid-stream, so nobody will read the rest of its cursor. */
export function abandonStream({ cursors }: Engine, next: Doc): void {
  const cursor = next.keys[0] === 'getMore' ? cursors.get(next.valueAt(0) as bigint) : undefined;
  if (cursor !== undefined) cursors.kill(cursor);
}
