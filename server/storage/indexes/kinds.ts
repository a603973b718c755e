import { ORDINARY_KIND } from '../index-definition.ts';
import { planeIndex, sphereIndex } from './geo.ts';
import { hashedIndex } from './hashed.ts';
import type { IndexKind } from './kind.ts';
import { ordinaryIndex } from './ordinary.ts';
import { TEXT_KIND, textIndex } from './text.ts';
import { WILDCARD_KIND, wildcardIndex } from './wildcard.ts';

/** Every kind of index. All but the first two are named by a string in the key pattern. */
export const INDEX_KINDS: ReadonlyMap<string, IndexKind> = new Map([
  [ORDINARY_KIND, ordinaryIndex],
  [WILDCARD_KIND, wildcardIndex],
  ['hashed', hashedIndex],
  [TEXT_KIND, textIndex],
  ['2d', planeIndex],
  ['2dsphere', sphereIndex],
]);
