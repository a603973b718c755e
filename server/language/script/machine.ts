/*
 * QuickJS in WebAssembly. Each command that runs scripts gets an instance of its own, with its own memory.
 * So nothing carries over between commands, the memory's maximum is a hard limit, a script may be cut off at
 * any instruction, and nothing needs freeing: the instance is collected with its command or cursor.
 */
import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { Script, createContext } from 'node:vm';
import type * as QuickJs from 'quickjs-emscripten-core';
import { Code, ServerError, fail } from '../../values/index.ts';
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
declare const WebAssembly: {
  compile(bytes: Uint8Array): Promise<object>;
  Memory: new (pages: { initial: number; maximum: number }) => object;
};

const load = createRequire(import.meta.filename);
let compiledModule: Promise<object> | undefined;

/** Text in, text out. */
export type Channel = (request: string) => string;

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

function start(module: QuickJs.QuickJSWASMModule, serve: Channel, checkInterrupt: () => void): Channel {
  const runtime = module.newRuntime({ maxStackSizeBytes: MAX_STACK_BYTES });
  const context = runtime.newContext();
  const callHost = context.newFunction('callHost', (request) => context.newString(serve(context.getString(request))));
  const program = context.unwrapResult(context.evalCode(GUEST_PROGRAM));
  const answer = context.unwrapResult(context.callFunction(program, context.undefined, callHost));
  runtime.setInterruptHandler(() => (checkInterrupt(), false));
  return (request) => {
    const result = context.newString(request).consume((text) => context.callFunction(answer, context.undefined, text));
    if (result.error) fail(Code.JSInterpreterFailure, 'JavaScript execution failed: out of memory or stack');
    return result.value.consume((reply) => context.getString(reply));
  };
}

/** Makes an instance. The guest program starts with the first request, and a fault ends the instance for good. */
export async function openMachine(serve: Channel, checkInterrupt: () => void): Promise<Channel> {
  const { newQuickJSWASMModuleFromVariant, newVariant } = load('quickjs-emscripten-core') as typeof QuickJs;
  compiledModule ??= readFile(load.resolve(`${BUILD}/wasm`)).then((bytes) => WebAssembly.compile(bytes));
  // The build's own loader uses `import()`, which Jest does not have.
  const build: QuickJs.QuickJSSyncVariant = {
    ...(load(BUILD) as { default: QuickJs.QuickJSSyncVariant }).default,
    importModuleLoader: () => Promise.resolve(load(`${BUILD}/emscripten-module`)),
  };
  const wasmMemory = new WebAssembly.Memory({ initial: INITIAL_BYTES / PAGE_BYTES, maximum: MAX_BYTES / PAGE_BYTES });
  const module = await newQuickJSWASMModuleFromVariant(
    newVariant(build, { wasmModule: await compiledModule, wasmMemory }),
  );
  let guest: Channel | undefined;
  let fault: ServerError | undefined;
  return (request) => {
    if (fault !== undefined) throw fault;
    try {
      return withinTimeLimit(() => (guest ??= start(module, serve, checkInterrupt))(request));
    } catch (thrown) {
      throw (fault = failureOf(thrown));
    }
  };
}
