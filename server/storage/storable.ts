import {
  BSON_UNDEFINED,
  Code,
  Doc,
  DocBuilder,
  MAX_DOCUMENT_BYTES,
  MAX_STORED_DEPTH,
  Regex,
  bsonSize,
  fail,
  isArray,
  isDbRefField,
  nestsDeeperThan,
  typeName,
} from '../values/index.ts';
import type { Value } from '../values/index.ts';

/** The document, which has an `_id`, with that field first and no metadata. */
export function withIdFirst(doc: Doc): Doc {
  if (doc.keys[0] === '_id') return doc.withMetadata(undefined);
  return new DocBuilder().add('_id', doc.get('_id')).addAll(doc.without('_id')).build();
}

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

/** Checks what every stored document must satisfy. Its `_id` is first. */
export function checkStorable(doc: Doc): void {
  const id = doc.valueAt(0);
  if (isArray(id) || id instanceof Regex || id === BSON_UNDEFINED) {
    fail(Code.InvalidIdField, `The '_id' value cannot be of type ${typeName(id)}`);
  }
  if (doc.keys.includes('_id', 1)) fail(Code.BadValue, "can't have multiple _id fields in one document");
  if (bsonSize(doc, MAX_DOCUMENT_BYTES) > MAX_DOCUMENT_BYTES) {
    fail(Code.BSONObjectTooLarge, `The document is larger than ${MAX_DOCUMENT_BYTES} bytes`);
  }
  if (nestsDeeperThan(doc, MAX_STORED_DEPTH)) {
    fail(Code.Overflow, `A stored document may not have more than ${MAX_STORED_DEPTH} levels of nesting`);
  }
  checkNamesInId(id);
}
