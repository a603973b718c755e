// A cursor on MongoDB and its twin on Mongolet. Batches may be cut differently and unsorted documents may come in any
// order, so an ordinary cursor is compared when it ends. A tailing one never ends, and is compared batch by batch.
import { Doc, valuesEqual } from '../values/index.ts';
import type { MaybeValue, Value } from '../values/index.ts';
import type { Counterparts } from './counterparts.ts';
import { sortPaths, visibleKey, withoutCuts } from './order.ts';
import { batchOf, compareErrors, compareResults, succeeded } from './replies.ts';
import { Comparison } from './values.ts';
import type { Difference } from './values.ts';

/** Runs a command on one of the servers. */
export type Send = (command: Doc) => Promise<Doc>;

/** How long Mongolet may take to have an event that MongoDB has sent. */
const EVENT_WAIT_MS = 1000;
const SUCCESS = Doc.of({ ok: 1 });
/** What a `getMore` must repeat of the command that opened its cursor. */
const CONTEXT_FIELDS = ['$db', 'lsid', 'txnNumber', 'autocommit'];
/** The fields of a change event that each server makes up. */
const EVENT_STAMPS = ['_id', 'clusterTime', 'wallTime', 'commitTimestamp', 'lsid', 'collectionUUID'];

export function cursorField(reply: Doc, name: string): MaybeValue {
  const cursor = reply.get('cursor');
  return cursor instanceof Doc ? cursor.get(name) : undefined;
}

export const cursorIdOf = (reply: Doc): bigint => (cursorField(reply, 'id') as bigint | undefined) ?? 0n;

/** The `getMore` that continues `reply`, the answer to `command`. */
export function getMoreAfter(command: Doc, reply: Doc): Doc {
  const namespace = String(cursorField(reply, 'ns'));
  return Doc.fromEntries([
    ['getMore', cursorIdOf(reply)],
    ['collection', namespace.slice(namespace.indexOf('.') + 1)],
    ...CONTEXT_FIELDS.map((name) => [name, command.get(name)] as const),
  ]);
}

/** Reads a cursor on Mongolet. */
class Reader {
  readonly documents: Value[] = [];
  last: Doc;

  constructor(
    private readonly command: Doc,
    first: Doc,
    private readonly send: Send,
  ) {
    this.last = this.take(first);
  }

  get isOpen(): boolean {
    return cursorIdOf(this.last) !== 0n;
  }

  async more(batchSize?: number, maxTimeMS?: number): Promise<void> {
    const getMore = getMoreAfter(this.command, this.last).with('batchSize', batchSize).with('maxTimeMS', maxTimeMS);
    this.last = this.take(await this.send(getMore));
  }

  async drain(): Promise<Value[]> {
    while (this.isOpen) await this.more();
    return this.documents;
  }

  async close(): Promise<void> {
    if (!this.isOpen) return;
    const getMore = getMoreAfter(this.command, this.last);
    const cursors = [cursorIdOf(this.last)];
    await this.send(Doc.of({ killCursors: getMore.get('collection'), cursors, $db: getMore.get('$db') }));
  }

  private take(reply: Doc): Doc {
    for (const document of batchOf(reply) ?? []) this.documents.push(document);
    return reply;
  }
}

export interface TwinCursor {
  /** The command that opened it. */
  readonly command: Doc;
  /** Takes MongoDB's next reply, the first included. */
  follow(theirs: Doc): Promise<Difference | undefined>;
  /** The client will read no more. */
  abandon(): Promise<Difference | undefined>;
}

export class FiniteTwin implements TwinCursor {
  private readonly theirs: Value[] = [];
  private readonly reader: Reader;

  constructor(
    readonly command: Doc,
    ours: Doc,
    private readonly send: Send,
    private readonly counterparts: Counterparts,
  ) {
    this.reader = new Reader(command, ours, send);
  }

  async follow(reply: Doc): Promise<Difference | undefined> {
    const { reader, theirs } = this;
    for (const document of batchOf(reply) ?? []) theirs.push(document);
    if (cursorIdOf(reply) !== 0n) {
      // Keeping in step lets both cursors see the same writes.
      while (reader.isOpen && reader.documents.length < theirs.length)
        await reader.more(theirs.length - reader.documents.length);
      return undefined;
    }
    await reader.drain();
    if (!succeeded(reply) || !succeeded(reader.last)) return compareErrors(reply, reader.last, this.counterparts);
    return this.compare(false);
  }

  async abandon(): Promise<Difference | undefined> {
    const { reader, theirs } = this;
    if (reader.documents.length < theirs.length && !succeeded(reader.last)) return compareErrors(SUCCESS, reader.last);
    const agreed = compareResults(this.command, theirs, reader.documents, this.counterparts, true) === undefined;
    await (agreed ? reader.close() : reader.drain());
    // An error in the part that the client never read has nothing to be compared with.
    return agreed || !succeeded(reader.last) ? undefined : this.compare(true);
  }

  private async compare(partly: boolean): Promise<Difference | undefined> {
    const difference = compareResults(this.command, this.theirs, this.reader.documents, this.counterparts, partly);
    return difference && !(await this.isAnotherChoice(partly)) ? difference : undefined;
  }

  /** Under `limit` or `skip`, each server may choose other documents among those that tie. */
  private async isAnotherChoice(partly: boolean): Promise<boolean> {
    const { theirs, reader } = this;
    const uncut = withoutCuts(this.command)?.without('startTransaction');
    if (uncut === undefined || (!partly && theirs.length !== reader.documents.length)) return false;
    const paths = sortPaths(this.command);
    const ties = (document: Value, i: number): boolean => {
      const key = visibleKey(document, paths);
      return key !== undefined && valuesEqual(key, visibleKey(reader.documents[i], paths));
    };
    if (!theirs.every(ties)) return false;
    const command = uncut.has('txnNumber') ? uncut.without('readConcern') : uncut;
    const candidates = await new Reader(command, await this.send(command), this.send).drain();
    return compareResults(this.command, theirs, candidates, this.counterparts, true) === undefined;
  }
}

export class TailingTwin implements TwinCursor {
  private readonly reader: Reader;

  constructor(
    readonly command: Doc,
    ours: Doc,
    send: Send,
    private readonly counterparts: Counterparts,
  ) {
    this.reader = new Reader(command, ours, send);
  }

  async follow(reply: Doc): Promise<Difference | undefined> {
    const { reader, counterparts } = this;
    const theirs = batchOf(reply) ?? [];
    const isStream = this.command.has('aggregate');
    const wanted = succeeded(reply) ? theirs.length : Infinity;
    for (let held = -1; reader.isOpen && held < reader.documents.length && reader.documents.length < wanted;) {
      held = reader.documents.length;
      await reader.more(succeeded(reply) ? wanted - held : undefined, isStream ? EVENT_WAIT_MS : undefined);
    }
    const failure = compareErrors(reply, reader.last, counterparts);
    const ours = reader.documents.splice(0, wanted);
    if (isStream && reader.documents.length === 0) {
      counterparts.paired(cursorField(reply, 'postBatchResumeToken'), cursorField(reader.last, 'postBatchResumeToken'));
    }
    if (cursorIdOf(reply) === 0n) await reader.close();
    if (failure !== undefined || !succeeded(reply)) return failure;
    if (!isStream) return new Comparison(counterparts).exactly(theirs, ours, 'results');
    for (const [i, event] of (theirs as Doc[]).entries()) {
      for (const name of ['_id', 'clusterTime'])
        counterparts.paired(event.get(name), (ours.at(i) as Doc | undefined)?.get(name));
    }
    return new Comparison(counterparts).exactly(theirs.map(unstamped), ours.map(unstamped), 'events');
  }

  async abandon(): Promise<undefined> {
    await this.reader.close();
  }
}

const unstamped = (event: Value): Value => EVENT_STAMPS.reduce((rest, name) => rest.without(name), event as Doc);
