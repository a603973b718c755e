import { Code, TYPE_NAMES, Type, fail } from '../../values/index.ts';

export const NUMERIC_TYPES: readonly Type[] = [Type.Double, Type.Int32, Type.Int64, Type.Decimal];

/** The types that an alias of `$type` or `bsonType` stands for. */
export function typesNamed(alias: string): readonly Type[] {
  if (alias === 'number') return NUMERIC_TYPES;
  for (const [type, name] of TYPE_NAMES) if (name === alias && type !== Type.Missing) return [type];
  return fail(Code.BadValue, `Unknown type name alias: ${alias}`);
}
