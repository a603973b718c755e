import { Doc, fail, typeName } from '../../values/index.ts';
import type { Value } from '../../values/index.ts';

/** An operator that takes `{ name: operand, … }`. MongoDB gives each mistake a code of its own. */
export interface NamedArguments<R extends string, O extends string> {
  readonly notDocument: number;
  readonly unknown: number;
  /** The code for each one's absence, in the order that they are checked. */
  readonly required: Readonly<Record<R, number>>;
  readonly optional?: readonly O[];
}

/** Checks the names and returns the operands, not yet compiled. */
export function readNamedArguments<R extends string, O extends string = never>(
  argument: Value,
  name: string,
  { notDocument, unknown, required, optional }: NamedArguments<R, O>,
): Record<R, Value> & Partial<Record<O, Value>> {
  if (!(argument instanceof Doc)) fail(notDocument, `${name} takes an object, not ${typeName(argument)}`);
  const operands: Record<string, Value> = {};
  for (const [key, operand] of argument.entries()) {
    if (!Object.hasOwn(required, key) && !optional?.includes(key as O)) {
      fail(unknown, `Unrecognized parameter to ${name}: ${key}`);
    }
    operands[key] = operand;
  }
  for (const key in required) if (!argument.has(key)) fail(required[key], `Missing '${key}' parameter to ${name}`);
  return operands as Record<R, Value> & Partial<Record<O, Value>>;
}
