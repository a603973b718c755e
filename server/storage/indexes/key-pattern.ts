import { isDbRefField, isNaNValue, isNumeric, toNumber, typeName } from '../../values/index.ts';
import type { Doc } from '../../values/index.ts';
import { ORDINARY_KIND } from '../index-definition.ts';
import type { IndexDraft } from './kind.ts';
import { INDEX_KINDS } from './kinds.ts';
import { WILDCARD_KIND, isWildcardPath } from './wildcard.ts';

const MAX_FIELDS = 32;
const TOO_MANY_FIELDS = 13103;
const WILDCARD_AS_A_TYPE = 7246202;

type Refuse = IndexDraft['refuse'];

function checkPath(path: string, refuse: Refuse): void {
  const parts = path.split('.');
  parts.forEach((part, i) => {
    if (part === '') refuse('Index keys cannot contain an empty field');
    const allowed = (part === '$**' && i === parts.length - 1) || (i > 0 && isDbRefField(part));
    if (part.startsWith('$') && !allowed) refuse("Index key contains an illegal field name: it starts with '$'");
  });
}

/** Checks a key pattern, and names its kind of index. */
export function kindOfKeyPattern(keyPattern: Doc, refuse: Refuse): string {
  if (keyPattern.size === 0) refuse('Index keys cannot be empty');
  if (keyPattern.size > MAX_FIELDS) refuse('too many compound keys', TOO_MANY_FIELDS);
  const kinds = new Set<string>();
  for (const [path, order] of keyPattern.entries()) {
    checkPath(path, refuse);
    if (isWildcardPath(path) && order !== 'text') {
      if (!isNumeric(order)) refuse('the value of a wildcard key must be a number');
      kinds.add(WILDCARD_KIND);
    }
    if (typeof order === 'string') {
      if (order === WILDCARD_KIND) refuse("a wildcard index needs a key that ends in '$**'", WILDCARD_AS_A_TYPE);
      if (order === ORDINARY_KIND || !INDEX_KINDS.has(order)) refuse(`Unknown index plugin '${order}'`);
      kinds.add(order);
    } else if (!isNumeric(order)) {
      refuse(`Values in an index key pattern cannot be of type ${typeName(order)}`);
    } else if (isNaNValue(order) || toNumber(order) === 0) {
      refuse('Values in an index key pattern cannot be 0 or NaN');
    }
    if (path === '_fts' && order !== 'text') refuse("'_fts' is reserved for text indexes");
  }
  if (kinds.size > 1) refuse("Can't use more than one index plugin for a single index");
  return [...kinds][0] ?? ORDINARY_KIND;
}
