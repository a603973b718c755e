// A small server for the targets that run commands, and what must hold after each of them.
import { Engine } from '../../../server/commands/engine.ts';
import { execute } from '../../../server/commands/executor.ts';
import { Code, Doc, formatValue, isArray } from '../../../server/values/index.ts';
import type { Value } from '../../../server/values/index.ts';
import { SET_UP } from './command-samples.ts';
import type { Verdict } from './target.ts';

export async function filledEngine(): Promise<Engine> {
  const engine = new Engine({ replicaSet: 'rs0' });
  const client = engine.connect('localhost:1', 'fuzzer');
  for (const command of SET_UP) {
    const reply = await execute(engine, client, command.with('$db', 't'));
    if (verdictOn(reply) === 'refused') throw new Error(`The set-up failed: ${formatValue(reply)}`);
  }
  return engine;
}

/** Every stored document and index. They are immutable, so they can be compared by identity. */
export function contentsOf({ catalog }: Engine): unknown[] {
  const collections = catalog.allCollections();
  // As on MongoDB, a refused write may still have created its collection.
  const filled = collections.filter(({ count, namespace }) => count > 0 && namespace.collection !== 'system.profile');
  return filled.flatMap(({ records, indexes, settings }) => [
    settings,
    ...records.valuesArray(),
    ...indexes.flatMap(({ definition, entries }) => [definition, entries.size]),
  ]);
}

export function hasChanged(before: readonly unknown[], engine: Engine): boolean {
  const after = contentsOf(engine);
  return after.length !== before.length || after.some((part, index) => part !== before[index]);
}

function checkNoDefect(value: Value): void {
  if (isArray(value)) value.forEach(checkNoDefect);
  if (!(value instanceof Doc)) return;
  const message = value.get('errmsg');
  if (value.get('code') === Code.InternalError && typeof message === 'string') throw new Error(message);
  value.values().forEach(checkNoDefect);
}

/** Throws if the reply tells of an `InternalError`, for the command or for any statement. */
export function verdictOn(reply: Doc): Verdict {
  checkNoDefect(reply);
  return reply.has('errmsg') || reply.has('writeErrors') ? 'refused' : 'accepted';
}
