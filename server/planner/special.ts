import { nearAccess } from './near.ts';
import type { Access } from './nodes/node.ts';
import type { StoredQuery } from './query.ts';
import { textAccess } from './text.ts';

/**
 * The way to the documents for a filter that only one kind of index can answer; nothing for any other filter.
 * It applies the whole filter, and it alone deals with the query's hint.
 */
export type SpecialAccess = (query: StoredQuery) => Access | undefined;

/** Asked in turn, before any other planning. */
export const SPECIAL_ACCESS: readonly SpecialAccess[] = [textAccess, nearAccess];
