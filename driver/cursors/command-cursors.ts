import type { Document } from 'bson';
import { userCommand } from '../operations/administration.ts';
import { forward } from '../operations/arguments.ts';
import type { Call } from '../operations/call.ts';
import { LISTING, USER_COMMAND } from '../operations/traits.ts';
import type { Scope } from '../scope.ts';
import type { CursorOptions, RunCursorCommandOptions } from '../types/options.ts';
import { AbstractCursor, type CursorCommand } from './abstract-cursor.ts';

/** The results of `listCollections` or `listIndexes`. */
export class ListCursor<T> extends AbstractCursor<T> {
  readonly #command: Document;

  /** @internal */
  constructor(scope: Scope, collection: string | undefined, command: Document, options?: CursorOptions) {
    super(scope, collection, options);
    this.#command = command;
  }

  /** @internal */
  protected describe(): CursorCommand {
    const { batchSize } = this.options;
    const cursor = batchSize === undefined ? {} : { batchSize };
    return { traits: LISTING, command: forward({ ...this.#command, cursor }, this.options, ['batchSize']) };
  }
}

const GET_MORE_OPTIONS = ['batchSize', 'maxAwaitTimeMS', 'comment', 'tailable', 'awaitData'];

/** The results of `db.runCursorCommand`. The command is sent as it is, and the options apply to each getMore. */
export class RunCommandCursor<T = Document> extends AbstractCursor<T> {
  readonly command: Readonly<Document>;

  /** @internal */
  constructor(scope: Scope, command: Document, options?: RunCursorCommandOptions) {
    super(scope, undefined, options);
    this.command = command;
  }

  setBatchSize(batchSize: number): this {
    return this.set({ batchSize });
  }

  setComment(comment: unknown): this {
    return this.set({ comment });
  }

  setMaxTimeMS(maxAwaitTimeMS: number): this {
    return this.set({ maxAwaitTimeMS });
  }

  /** @internal */
  protected describe(call: Call): CursorCommand {
    return { traits: USER_COMMAND, command: userCommand(call, this.command, GET_MORE_OPTIONS) };
  }
}
