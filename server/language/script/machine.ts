/*
 * QuickJS in WebAssembly. A command that runs scripts has an instance to itself, with its own memory. So the
 * memory's maximum is a hard limit, a script may be cut off at any instruction, and nothing needs freeing: an
 * instance that is never handed back is collected with its cursor.
 *
 * Starting an instance takes tens of milliseconds, so one that ends in good order is kept for the next command.
 * Its memory is first set back to what it was before any script ran, so nothing carries over.
 */
import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { Script, createContext } from 'node:vm';
import type * as QuickJs from 'quickjs-emscripten-core';
import { Code, ServerError } from '../../values/index.ts';
import { GUEST_PROGRAM } from './guest/program.ts';

const MIB = 1024 * 1024;
const PAGE_BYTES = 64 * 1024;
/** The least that the QuickJS build starts with. */
const INITIAL_BYTES = 16 * MIB;
const MAX_BYTES = 256 * MIB;
const MAX_STACK_BYTES = 256 * 1024;
/** For one call of one function. */
const TIME_LIMIT_MS = 3000;
const BUILD = '@jitl/quickjs-wasmfile-release-sync';

// Node's types leave WebAssembly out.
interface Memory {
  readonly buffer: ArrayBuffer;
}
declare const WebAssembly: {
  compile(bytes: Uint8Array): Promise<object>;
  Memory: new (pages: { initial: number; maximum: number }) => Memory;
};

const load = createRequire(import.meta.filename);
const cache: { module?: Promise<object>; spare?: Machine } = {};

/** Text in, text out. */
type Channel = (request: string) => string;

export interface MachineOwner {
  /** Answers the guest's calls. */
  readonly serve: Channel;
  readonly checkInterrupt: () => void;
}

/**
 * QuickJS looks for interrupts only between instructions, and one call of a built-in can last for hours.
 * `node:vm` serves here as a timer that can stop WebAssembly; it runs no user's code.
 */
const watchdog = { script: new Script('task()'), scope: createContext({ task: undefined }) };

function withinTimeLimit(task: () => string): string {
  watchdog.scope.task = task;
  try {
    return watchdog.script.runInContext(watchdog.scope, { timeout: TIME_LIMIT_MS }) as string;
  } finally {
    watchdog.scope.task = undefined;
  }
}

function failureOf(thrown: unknown): ServerError {
  if (thrown instanceof ServerError) return thrown;
  const timedOut = (thrown as { code?: string }).code === 'ERR_SCRIPT_EXECUTION_TIMEOUT';
  return timedOut
    ? new ServerError(Code.Interrupted, `JavaScript execution interrupted: a call may take ${TIME_LIMIT_MS} ms`)
    : new ServerError(Code.JSInterpreterFailure, `JavaScript execution failed: ${String(thrown)}`);
}

async function instantiate(wasmMemory: Memory): Promise<QuickJs.QuickJSWASMModule> {
  const { newQuickJSWASMModuleFromVariant, newVariant } = load('quickjs-emscripten-core') as typeof QuickJs;
  cache.module ??= readFile(load.resolve(`${BUILD}/wasm`)).then((bytes) => WebAssembly.compile(bytes));
  // The build's own loader uses `import()`, which Jest does not have.
  const build: QuickJs.QuickJSSyncVariant = {
    ...(load(BUILD) as { default: QuickJs.QuickJSSyncVariant }).default,
    importModuleLoader: () => Promise.resolve(load(`${BUILD}/emscripten-module`)),
  };
  return newQuickJSWASMModuleFromVariant(newVariant(build, { wasmModule: await cache.module, wasmMemory }));
}

/** A copy that ends with the last page in use. The allocator's own state is in it, and assumes nothing of the rest. */
function imageOf({ buffer }: Memory): Buffer {
  const bytes = Buffer.from(buffer);
  const blank = Buffer.alloc(PAGE_BYTES);
  let end = bytes.length;
  while (blank.equals(bytes.subarray(end - PAGE_BYTES, end))) end -= PAGE_BYTES;
  return Buffer.from(bytes.subarray(0, end));
}

export class Machine {
  private owner: MachineOwner | undefined;
  /** It ends the instance for good. */
  private fault: ServerError | undefined;
  private readonly guest: Channel;
  private readonly pristine: Buffer;

  private constructor(
    module: QuickJs.QuickJSWASMModule,
    private readonly memory: Memory,
  ) {
    const runtime = module.newRuntime({ maxStackSizeBytes: MAX_STACK_BYTES });
    const context = runtime.newContext();
    const callHost = context.newFunction('callHost', (text) =>
      context.newString(this.owner!.serve(context.getString(text))),
    );
    const program = context.unwrapResult(context.evalCode(GUEST_PROGRAM));
    const answer = context.unwrapResult(context.callFunction(program, context.undefined, callHost));
    runtime.setInterruptHandler(() => this.mustStop());
    this.guest = (request) => {
      const result = context
        .newString(request)
        .consume((text) => context.callFunction(answer, context.undefined, text));
      if (result.error) throw this.fault ?? new RangeError('out of memory or stack');
      return result.value.consume((reply) => context.getString(reply));
    };
    this.pristine = imageOf(memory);
  }

  static async acquire(owner: MachineOwner): Promise<Machine> {
    let machine = cache.spare;
    cache.spare = undefined;
    if (machine === undefined) {
      const memory = new WebAssembly.Memory({ initial: INITIAL_BYTES / PAGE_BYTES, maximum: MAX_BYTES / PAGE_BYTES });
      machine = new Machine(await instantiate(memory), memory);
    }
    machine.owner = owner;
    return machine;
  }

  send(request: string): string {
    if (this.fault !== undefined) throw this.fault;
    try {
      return withinTimeLimit(() => this.guest(request));
    } catch (thrown) {
      throw (this.fault = failureOf(thrown));
    }
  }

  /** The owner must not use it again. */
  release(): void {
    this.owner = undefined;
    if (this.fault !== undefined || this.memory.buffer.byteLength > INITIAL_BYTES) return;
    new Uint8Array(this.memory.buffer).set(this.pristine);
    cache.spare = this;
  }

  private mustStop(): boolean {
    try {
      this.owner!.checkInterrupt();
    } catch (thrown) {
      this.fault = failureOf(thrown);
    }
    return this.fault !== undefined;
  }
}
