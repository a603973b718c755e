import { Code, MAX_ENVELOPED_DOCUMENT_BYTES, ServerError, bsonSize, fail } from '../../values/index.ts';
import type { Doc, Value } from '../../values/index.ts';
import { decode, encode } from './encoding.ts';
import type { Encoded } from './encoding.ts';
import { Machine } from './machine.ts';
import { SERVICES } from './services.ts';
import type { ScriptHost } from './services.ts';

/** A user's function, compiled in the sandbox. */
export interface ScriptFunction {
  call(args: readonly Value[]): Value;
  /** Calls it with the state and each step's arguments in turn; each result is the next state. */
  fold(state: Value, steps: readonly (readonly Value[])[]): Value;
  /** Whether it gives a true value with the document as `this` and `obj`. */
  test(doc: Doc): boolean;
  /** What it emits with the document as `this`: a key, its value, the next key, and so on. */
  map(doc: Doc): readonly Value[];
}

interface Reply {
  readonly result?: Encoded;
  readonly code?: number;
  readonly message?: string;
}

function serve(host: ScriptHost, request: string): Reply {
  try {
    const [name, first, second] = JSON.parse(request) as Encoded[];
    return { result: SERVICES.get(name)!(host, first, second) };
  } catch (thrown) {
    return { code: thrown instanceof ServerError ? thrown.code : Code.BadValue, message: (thrown as Error).message };
  }
}

function parseReply(text: string): Reply {
  try {
    return (JSON.parse(text) as Reply | null) ?? {};
  } catch {
    return { code: Code.JSInterpreterFailure, message: 'JavaScript execution failed: out of memory' };
  }
}

function withinSizeLimit(value: Value): Value {
  if (bsonSize(value, MAX_ENVELOPED_DOCUMENT_BYTES) <= MAX_ENVELOPED_DOCUMENT_BYTES) return value;
  return fail(Code.BSONObjectTooLarge, 'The value that the script gave is too large');
}

/** Where one command's JavaScript runs. Its functions share their globals. */
export class Sandbox {
  /** Whether the command has a `$where`. */
  hasWhere = false;
  private readonly functions = new Map<string, ScriptFunction>();

  private constructor(
    private readonly host: ScriptHost,
    private machine: Machine | undefined,
  ) {}

  static async open(host: ScriptHost): Promise<Sandbox> {
    const machine = await Machine.acquire({
      serve: (request) => JSON.stringify(serve(host, request)),
      checkInterrupt: () => host.checkInterrupt(),
    });
    return new Sandbox(host, machine);
  }

  /** Lets another command have its instance. A sandbox that is never closed is simply collected. */
  close(): void {
    this.machine?.release();
    this.machine = undefined;
  }

  compile(source: string): ScriptFunction {
    const known = this.functions.get(source);
    if (known !== undefined) return known;
    const index = this.request('compile', null, source) as number;
    const compiled: ScriptFunction = {
      call: (args) => withinSizeLimit(this.request('call', index, args)),
      fold: (state, steps) => withinSizeLimit(this.request('fold', index, [state, ...steps])),
      test: (doc) => this.request('test', index, doc) === true,
      map: (doc) => {
        const emitted = this.request('map', index, doc);
        return Array.isArray(emitted) ? emitted.map(withinSizeLimit) : [];
      },
    };
    this.functions.set(source, compiled);
    return compiled;
  }

  setGlobals(scope: Doc): void {
    this.request('globals', null, scope);
  }

  private request(call: string, index: number | null, argument: Value): Value {
    const machine = this.machine ?? fail(Code.InternalError, 'The sandbox is closed');
    const { result, code, message } = parseReply(machine.send(JSON.stringify([call, index, encode(argument)])));
    // First, since a script can catch the error with which `sleep` ends.
    this.host.checkInterrupt();
    return code === undefined ? decode(result ?? null) : fail(Number(code) | 0, String(message));
  }
}
