// The `out` field of mapReduce.
import { readingNull } from '../../language/fields.ts';
import type { Field } from '../../language/fields.ts';
import { Code, Doc, fail, isNumeric, toNumber } from '../../values/index.ts';

const MODES = ['replace', 'merge', 'reduce'] as const;

export interface StoredOutput {
  readonly mode: (typeof MODES)[number];
  readonly collection: string;
  readonly db?: string;
}

function readInline(spec: Doc): 'inline' {
  if (spec.size > 1) fail(Code.InvalidOptions, "'inline' must be specified alone");
  const value = spec.valueAt(0);
  return isNumeric(value) && toNumber(value) === 1 ? 'inline' : fail(Code.BadValue, "'inline' takes only numeric '1'");
}

export const output: Field<StoredOutput | 'inline'> = readingNull((spec) => {
  if (typeof spec === 'string') return { mode: 'replace', collection: spec };
  if (!(spec instanceof Doc)) fail(Code.BadValue, "'out' must be either a string or an object");
  if (spec.has('inline')) return readInline(spec);
  const mode =
    MODES.find((name) => spec.has(name)) ?? fail(Code.BadValue, "'out' requires 'replace', 'merge' or 'reduce'");
  const [collection, db] = [spec.get(mode), spec.get('db')];
  if (typeof collection !== 'string') fail(Code.BadValue, `'${mode}' takes the name of a collection`);
  if (db !== undefined && typeof db !== 'string') fail(Code.BadValue, "'db' takes the name of a database");
  for (const [name, value] of spec.without(mode).without('db').entries()) {
    if (name !== 'sharded' && name !== 'nonAtomic') fail(Code.BadValue, `'out' cannot have '${name}' beside '${mode}'`);
    if (value !== true) fail(Code.BadValue, `${name} field value must be true`);
  }
  if (spec.has('sharded')) fail(Code.InvalidOptions, 'mapReduce cannot create a sharded collection');
  return { mode, collection, db };
});
