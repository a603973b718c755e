import { notImplemented } from '../../values/index.ts';
import { ORDINARY_KIND } from '../index-definition.ts';
import { planeIndex, sphereIndex } from './geo.ts';
import { hashedIndex } from './hashed.ts';
import type { IndexKind } from './kind.ts';
import { ordinaryIndex } from './ordinary.ts';
import { WILDCARD_KIND, wildcardIndex } from './wildcard.ts';

const unsupported = (name: string): IndexKind => ({ define: () => notImplemented(`${name} indexes`) });

/** Every kind of index. All but the first two are named by a string in the key pattern. */
export const INDEX_KINDS: ReadonlyMap<string, IndexKind> = new Map([
  [ORDINARY_KIND, ordinaryIndex],
  [WILDCARD_KIND, wildcardIndex],
  ['hashed', hashedIndex],
  ['text', unsupported('text')],
  ['2d', planeIndex],
  ['2dsphere', sphereIndex],
]);
