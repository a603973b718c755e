/*
 * The Mongolet side of `mongolet compare`. Each command goes to MongoDB first, and its reply decides what happens here:
 * a command that MongoDB refused for want of a privilege, or that a fail point or a time limit stopped, is not
 * repeated. Any other is put into Mongolet's terms and run, and the two answers are compared.
 */
import type { Client } from '../commands/client.ts';
import type { Engine } from '../commands/engine.ts';
import { execute } from '../commands/executor.ts';
import { errorReply, toServerError } from '../commands/replies.ts';
import { Code, Doc, Timestamp, isArray } from '../values/index.ts';
import type { MaybeValue } from '../values/index.ts';
import { INTERNAL_DATABASES, copyDatabase, databasesOf } from './copy.ts';
import { Counterparts } from './counterparts.ts';
import { FiniteTwin, TailingTwin, cursorField, cursorIdOf } from './cursors.ts';
import type { Send, TwinCursor } from './cursors.ts';
import { stagesOf } from './order.ts';
import { batchOf, compareReplies, succeeded } from './replies.ts';
import type { Difference } from './values.ts';

/** Commands about logins, users, members and running operations, which mean something to MongoDB alone. */
const NOT_MIRRORED =
  /User(?!Write)|Role|^(?:users|roles)Info$|^replSet|^(?:configureFailPoint|killOp|shutdown|logout)$/;
const INTERRUPTED: readonly MaybeValue[] = [Code.MaxTimeMSExpired, Code.Interrupted, Code.CursorKilled];
/** Those aside, the errors that tell of the moment or of the deployment, and not of the command. */
const CIRCUMSTANTIAL: readonly MaybeValue[] = [Code.Unauthorized, Code.LockTimeout, Code.CursorNotFound];
const BY_FAIL_POINT = /failCommand/;
const MAX_RUN_MS = 60_000;

export interface Findings {
  /** The expected side is MongoDB's. */
  onDifference(command: Doc, difference: Difference): void;
  /** Tells of something that cannot be compared. */
  onNotice(message: string): void;
}

function errorOf(reply: Doc): Doc {
  const writeErrors = reply.get('writeErrors');
  return isArray(writeErrors) && writeErrors[0] instanceof Doc ? writeErrors[0] : reply;
}

const isChangeStream = (command: Doc): boolean => stagesOf(command).at(0)?.has('$changeStream') === true;

export class Mirror {
  readonly counts = { compared: 0, uncompared: 0, differences: 0 };
  private readonly counterparts: Counterparts;
  /** By the id of MongoDB's cursor. */
  private readonly cursors = new Map<bigint, TwinCursor>();
  /** Whether each database that was touched could be copied. */
  private readonly copies = new Map<string, Promise<boolean>>();
  /** It never disconnects, so sessions last as long as they do on MongoDB. */
  private readonly client: Client;

  constructor(
    private readonly engine: Engine,
    private readonly findings: Findings,
  ) {
    this.counterparts = new Counterparts(engine.newObjectId());
    this.client = engine.connect('compare', 'compare');
  }

  /** Whether MongoDB may hold the command until something else happens. */
  isTailing(command: Doc): boolean {
    return this.cursors.get(command.get('getMore') as bigint) instanceof TailingTwin;
  }

  /** Copies the databases that `command` is the first to touch. */
  async prepare(command: Doc, mongodb: Send): Promise<void> {
    if (NOT_MIRRORED.test(command.keys[0])) return;
    for (const db of databasesOf(command)) {
      if (!this.copies.has(db)) this.copies.set(db, this.copy(db, mongodb));
      await this.copies.get(db);
    }
  }

  /** @param theirs MongoDB's reply, unless the client wanted none */
  async repeat(command: Doc, theirs: Doc | undefined): Promise<void> {
    const outcome = await this.outcomeOf(command, theirs);
    this.counts[outcome === 'uncompared' ? outcome : 'compared']++;
    this.counterparts.advance(theirs?.get('operationTime'), this.engine.clock.clusterTime);
  }

  /** Compares what was read of the cursors that are still open. */
  async finish(): Promise<void> {
    for (const id of [...this.cursors.keys()]) await this.abandon(id);
  }

  private readonly send: Send = async (command) => {
    try {
      return await execute(this.engine, this.client, command);
    } catch (thrown) {
      return errorReply(toServerError(thrown), this.engine);
    }
  };

  private async copy(db: string, mongodb: Send): Promise<boolean> {
    try {
      await copyDatabase(db, mongodb, this.send);
      return true;
    } catch (error) {
      this.findings.onNotice(
        `The database ${db} is not compared, since it cannot be copied: ${(error as Error).message}`,
      );
      return false;
    }
  }

  private report(command: Doc, difference: Difference | undefined): undefined {
    if (difference === undefined) return;
    this.counts.differences++;
    this.findings.onDifference(command, difference);
  }

  private async outcomeOf(command: Doc, theirs: Doc | undefined): Promise<'uncompared' | undefined> {
    const [name] = command.keys;
    const copied = await Promise.all(databasesOf(command).map((db) => this.copies.get(db)));
    if (NOT_MIRRORED.test(name) || !copied.every(Boolean)) return 'uncompared';
    if (name === 'killCursors') {
      const ids = command.get('cursors');
      for (const id of isArray(ids) ? ids : []) await this.abandon(id as bigint);
      return 'uncompared';
    }
    if (theirs !== undefined && (await this.wasStopped(command, theirs))) return 'uncompared';
    if (name === 'getMore') return theirs && this.continueCursor(command.valueAt(0) as bigint, theirs);

    const translated = this.translate(command, theirs);
    if (translated === undefined) return 'uncompared';
    const ours = await this.send(translated);
    if (theirs === undefined) return 'uncompared';
    if (batchOf(theirs) === undefined || !succeeded(ours)) {
      // Whether other members acknowledged a write says nothing about Mongolet.
      const settled = theirs.has('writeConcernError') ? ['writeConcernError', 'errorLabels'] : [];
      const [expected, actual] = [theirs, ours].map((reply) =>
        settled.reduce((rest, field) => rest.without(field), reply),
      );
      if (cursorIdOf(ours) === 0n)
        return this.report(command, compareReplies(translated, expected, actual, this.counterparts));
    }
    if (name === 'bulkWrite') {
      this.report(command, compareReplies(translated, theirs.without('cursor'), ours, this.counterparts));
    }
    const Twin = command.get('tailable') === true || isChangeStream(command) ? TailingTwin : FiniteTwin;
    return this.follow(cursorIdOf(theirs), new Twin(translated, ours, this.send, this.counterparts), theirs);
  }

  private async wasStopped(command: Doc, theirs: Doc): Promise<boolean> {
    const error = errorOf(theirs);
    const code = error.get('code');
    if (BY_FAIL_POINT.test(String(error.get('errmsg')))) return true;
    if (!INTERRUPTED.includes(code) && !CIRCUMSTANTIAL.includes(code)) return false;
    await this.abandon(command.get('getMore') as bigint);
    if (code !== Code.Unauthorized && command.has('autocommit')) {
      // The error has ended MongoDB's transaction.
      await this.send(Doc.of({ killSessions: [command.get('lsid') ?? null], $db: 'admin' }));
    }
    return true;
  }

  private async continueCursor(id: bigint, theirs: Doc): Promise<'uncompared' | undefined> {
    const twin = this.cursors.get(id);
    return twin === undefined ? 'uncompared' : this.follow(id, twin, theirs);
  }

  private async follow(id: bigint, twin: TwinCursor, theirs: Doc): Promise<undefined> {
    if (cursorIdOf(theirs) === 0n) this.cursors.delete(id);
    else this.cursors.set(id, twin);
    return this.report(twin.command, await twin.follow(theirs));
  }

  private async abandon(id: bigint): Promise<void> {
    const twin = this.cursors.get(id);
    if (this.cursors.delete(id)) this.report(twin!.command, await twin!.abandon());
  }

  /** The command in Mongolet's terms, unless it is about something that only MongoDB has. */
  private translate(command: Doc, theirs: Doc | undefined): Doc | undefined {
    const subject = command.valueAt(0);
    const isInternal =
      INTERNAL_DATABASES.includes(command.get('$db') as string) || String(subject).startsWith('system.');
    if (isInternal && typeof subject === 'string' && /^(?:find|aggregate|count|distinct)$/.test(command.keys[0]))
      return undefined;

    let translated = this.counterparts.translate(command).without('$clusterTime').without('$readPreference');
    if (theirs === undefined || succeeded(theirs)) {
      // Speed is no difference, but a command that waits for good here must not stall the client.
      translated = translated.with('maxTimeMS', MAX_RUN_MS);
    }
    const concern = command.get('readConcern');
    if (concern instanceof Doc) {
      const at =
        concern.get('atClusterTime') ??
        (theirs && (theirs.get('atClusterTime') ?? cursorField(theirs, 'atClusterTime')));
      const ours = at instanceof Timestamp ? this.counterparts.snapshotTime(at) : undefined;
      if (at !== undefined && ours === undefined) return undefined;
      translated = translated.with('readConcern', concern.without('afterClusterTime').with('atClusterTime', ours));
    }
    const writeConcern = command.get('writeConcern');
    const members = writeConcern instanceof Doc ? writeConcern.get('w') : undefined;
    if (typeof members === 'number' && members > 1 && theirs && succeeded(theirs)) {
      translated = translated.with('writeConcern', (writeConcern as Doc).with('w', 1));
    }
    return isChangeStream(command) ? this.withStart(translated, stagesOf(command)[0].valueAt(0)) : translated;
  }

  private withStart(translated: Doc, options: MaybeValue): Doc | undefined {
    if (!(options instanceof Doc)) return translated;
    let ours = options;
    for (const name of ['resumeAfter', 'startAfter', 'startAtOperationTime']) {
      const start = options.get(name);
      if (start === undefined) continue;
      const counterpart =
        start instanceof Timestamp ? this.counterparts.startTime(start) : this.counterparts.counterpartOf(start);
      if (counterpart === undefined) return undefined;
      ours = ours.with(name, counterpart);
    }
    return translated.with('pipeline', [Doc.of({ $changeStream: ours }), ...stagesOf(translated).slice(1)]);
  }
}
