// The operand of $text.
import { Code, Doc, fail, typeName } from '../../values/index.ts';
import type { MaybeValue, Value } from '../../values/index.ts';
import { languageNamed } from './languages.ts';
import type { Language } from './languages.ts';

export interface TextRequest {
  readonly search: string;
  /** Absent for the index's own. */
  readonly language: Language | undefined;
  readonly caseSensitive: boolean;
  readonly diacriticSensitive: boolean;
}

const FIELDS = ['$search', '$language', '$caseSensitive', '$diacriticSensitive'];

function wrongType(name: string, value: MaybeValue, expected: string): never {
  return fail(Code.TypeMismatch, `"${name}" had the wrong type. Expected ${expected}, found ${typeName(value)}`);
}

export function readTextRequest(operand: Value): TextRequest {
  if (!(operand instanceof Doc)) fail(Code.BadValue, '$text expects an object');
  const [search, name = '', caseSensitive = false, diacriticSensitive = false] = FIELDS.map((key) => operand.get(key));
  if (search === undefined) fail(Code.NoSuchKey, 'Missing expected field "$search"');
  if (typeof search !== 'string') wrongType('$search', search, 'string');
  if (typeof name !== 'string') wrongType('$language', name, 'string');
  if (typeof caseSensitive !== 'boolean') wrongType('$caseSensitive', caseSensitive, 'bool');
  if (typeof diacriticSensitive !== 'boolean') wrongType('$diacriticSensitive', diacriticSensitive, 'bool');
  if (operand.size > FIELDS.filter((key) => operand.has(key)).length) fail(Code.BadValue, 'extra fields in $text');
  const language =
    name === '' ? undefined : (languageNamed(name) ?? fail(Code.BadValue, `unsupported language: "${name}"`));
  return { search, language, caseSensitive, diacriticSensitive };
}
