import { Doc } from './document.ts';
import { Code, fail } from './errors.ts';
import { isDbRefField } from './paths.ts';
import { BSON_UNDEFINED, Regex } from './scalars.ts';
import { isArray, typeName } from './value.ts';
import type { Value } from './value.ts';

function checkNamesInId(value: Value): void {
  if (isArray(value)) value.forEach(checkNamesInId);
  if (!(value instanceof Doc)) return;
  for (const [name, inner] of value.entries()) {
    if (name.startsWith('$') && !isDbRefField(name)) {
      fail(
        Code.DollarPrefixedFieldName,
        `_id fields may not contain '$'-prefixed fields: ${name} is not valid for storage.`,
      );
    }
    checkNamesInId(inner);
  }
}

/** Checks that the value can be a document's `_id`. */
export function checkIdValue(id: Value): void {
  if (isArray(id) || id instanceof Regex || id === BSON_UNDEFINED) {
    fail(Code.InvalidIdField, `The '_id' value cannot be of type ${typeName(id)}`);
  }
  checkNamesInId(id);
}
