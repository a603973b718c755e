// A sandbox opens asynchronously and compilers are synchronous, so the executor opens one ahead of any command that may need it.
import { Namespace } from '../../storage/namespace.ts';
import { VIEWS_COLLECTION } from '../../storage/view.ts';
import { Doc, getNested, isArray, isTruthy } from '../../values/index.ts';
import type { Value } from '../../values/index.ts';
import type { Command } from '../command.ts';
import { VERSION } from '../connection/index.ts';
import type { Operation } from '../operation.ts';

const SCRIPT_NAMES: ReadonlySet<string> = new Set(['$where', '$function', '$accumulator', 'mapReduce', 'mapreduce']);

function mentionsScript(value: Value): boolean {
  if (isArray(value)) return value.some(mentionsScript);
  if (!(value instanceof Doc)) return false;
  const { keys } = value;
  for (let i = 0; i < keys.length; i++) if (SCRIPT_NAMES.has(keys[i]) || mentionsScript(value.valueAt(i))) return true;
  return false;
}

const scriptedViews = new WeakMap<Doc, boolean>();

function isScriptedView(stored: Doc): boolean {
  if (!scriptedViews.has(stored)) scriptedViews.set(stored, mentionsScript(stored));
  return scriptedViews.get(stored)!;
}

/** Never false for a command that runs JavaScript, be it its own or a view's. Validators cannot hold any. */
export function mayRunScripts({ name, reads }: Command, { request, catalog, db }: Operation): boolean {
  if (name === 'insert' || name === 'getMore') return false;
  const ops = name === 'bulkWrite' ? request.get('ops') : undefined;
  const code = isArray(ops)
    ? request.with(
        'ops',
        ops.filter((op) => !(op instanceof Doc && op.has('insert'))),
      )
    : request;
  if (mentionsScript(code)) return true;
  if (!reads) return false;
  return catalog.collection(new Namespace(db, VIEWS_COLLECTION))?.records.valuesArray().some(isScriptedView) ?? false;
}

export async function runWithSandbox(operation: Operation, run: () => Doc | Promise<Doc>): Promise<Doc> {
  // Loading does not count against `maxTimeMS`.
  operation.deadline.suspend();
  const { Sandbox } = await import('../../language/script/sandbox.ts');
  const sandbox = await Sandbox.open({
    version: VERSION.join('.'),
    currentTime: () => operation.currentTime(),
    random: () => operation.random(),
    newObjectId: () => operation.newObjectId(),
    newUuid: () => operation.newUuid(),
    checkInterrupt: () => operation.checkInterrupt(),
  });
  operation.deadline.resume();
  operation.sandbox = sandbox;
  let leavesCursor = false;
  try {
    const reply = await run();
    leavesCursor = isTruthy(getNested(reply, ['cursor', 'id']));
    return reply;
  } finally {
    if (!leavesCursor) sandbox.close();
  }
}
