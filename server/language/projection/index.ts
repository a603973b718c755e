import { Doc, fail, isArray } from '../../values/index.ts';
import type { Value } from '../../values/index.ts';
import type { QueryContext } from '../context.ts';
import { parseFilter } from '../match/index.ts';
import type { Filter } from '../match/index.ts';
import { applyPositional, applySlice } from './array-operators.ts';
import { parseProjection } from './parse.ts';
import type { ParsedProjection } from './parse.ts';
import { computer, selector } from './tree.ts';
import type { Reshape } from './tree.ts';

export { compileAddFields } from './add-fields.ts';

const PROJECT_NOT_DOCUMENT = 15969;
const UNSET_WRONG_TYPE = 31002;
const UNSET_EMPTY = 31119;
const UNSET_NOT_STRING = 31120;
const PROJECT_EMPTY = 51272;
const UNSET_NULL_BYTE = 9527900;

/** @param narrow applied before fields are selected; expressions still see the whole document */
function reshaper({ tree, inclusion }: ParsedProjection, context: QueryContext, narrow?: Reshape): Reshape {
  const selectAll = selector(tree, inclusion);
  const select: Reshape = narrow === undefined ? selectAll : (doc) => selectAll(narrow(doc));
  const compute = computer(tree, context.runtime);
  if (compute === undefined) return (doc) => select(doc).withMetadata(doc.metadata);
  return (doc) => compute(doc, select(doc)).withMetadata(doc.metadata);
}

/** The projection of `find` and `findAndModify`. `filter` decides which element `$` stands for. */
export function compileFindProjection(spec: Doc, context: QueryContext, filter: Filter): Reshape {
  if (spec.size === 0) return (doc) => doc;
  const parsed = parseProjection(spec, context, true);
  const { slices, positional } = parsed;
  // The position comes from matching the filter again, which only its ordinary operators allow.
  if (positional !== undefined) parseFilter(filter.spec, context, { expr: false, jsonSchema: false });
  const reshape = reshaper(
    parsed,
    context,
    positional && ((doc) => applyPositional(doc, positional, filter.matchedPosition(doc))),
  );
  if (slices.length === 0) return reshape;
  return (doc) => slices.reduce((result, slice) => applySlice(result, slice), reshape(doc)).withMetadata(doc.metadata);
}

/** `$project`. The result keeps its input's metadata. */
export function compileProjectStage(spec: Value, context: QueryContext): Reshape {
  if (!(spec instanceof Doc)) fail(PROJECT_NOT_DOCUMENT, '$project specification must be an object');
  if (spec.size === 0) fail(PROJECT_EMPTY, 'projection specification must have at least one field');
  return reshaper(parseProjection(spec, context, false), context);
}

/** The `$unset` stage. The result keeps its input's metadata. */
export function compileUnset(spec: Value, context: QueryContext): Reshape {
  const names = typeof spec === 'string' ? [spec] : spec;
  if (!isArray(names)) fail(UNSET_WRONG_TYPE, '$unset specification must be a string or an array');
  if (names.length === 0) fail(UNSET_EMPTY, '$unset needs at least one field');
  if (!names.every((name) => typeof name === 'string')) fail(UNSET_NOT_STRING, '$unset takes only strings');
  if (names.some((name) => name.includes('\0'))) fail(UNSET_NULL_BYTE, "A path in $unset cannot contain '\\0'");
  return compileProjectStage(Doc.fromEntries(names.map((name) => [name, 0])), context);
}
