import {
  Code,
  DocBuilder,
  MAX_DOCUMENT_BYTES,
  MAX_STORED_DEPTH,
  bsonSize,
  bsonSizeAfter,
  checkIdValue,
  fail,
  nestsDeeperThan,
} from '../values/index.ts';
import type { Doc } from '../values/index.ts';

/** The document, which has an `_id`, with that field first and no metadata. */
export function withIdFirst(doc: Doc): Doc {
  if (doc.keys[0] === '_id') return doc.withMetadata(undefined);
  return new DocBuilder().add('_id', doc.get('_id')).addAll(doc.without('_id')).build();
}

/** Checks what every stored document must satisfy. Its `_id` is first. Returns its size. */
export function checkStorable(doc: Doc, before?: Doc): number {
  if (doc.keys.includes('_id', 1)) fail(Code.BadValue, "can't have multiple _id fields in one document");
  const size = checkExtent(doc, before);
  checkIdValue(doc.valueAt(0));
  return size;
}

/** Returns the document's size. Its former version, if it has one, saves work. */
export function checkExtent(doc: Doc, before?: Doc): number {
  const size =
    before === undefined ? bsonSize(doc, MAX_DOCUMENT_BYTES) : bsonSizeAfter(before, doc, MAX_DOCUMENT_BYTES);
  if (size > MAX_DOCUMENT_BYTES) {
    fail(Code.BSONObjectTooLarge, `The document is larger than ${MAX_DOCUMENT_BYTES} bytes`);
  }
  if (nestsDeeperThan(doc, MAX_STORED_DEPTH)) {
    fail(Code.Overflow, `A stored document may not have more than ${MAX_STORED_DEPTH} levels of nesting`);
  }
  return size;
}
