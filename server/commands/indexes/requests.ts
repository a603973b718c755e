import { Doc } from '../../values/index.ts';

const SIMPLE_COLLATION = Doc.of({ locale: 'simple' });

/** A listed index, which has a `v`, shows no collation if it has the simple one; but a request without one inherits. */
function asRequested(spec: Doc): Doc {
  if (!spec.has('v')) return spec;
  // Old dumps also have the namespace in each.
  return spec.without('ns').with('collation', spec.get('collation') ?? SIMPLE_COLLATION);
}

/** What `createIndexes` needs to give a new collection the indexes that `listIndexes` showed of another. */
export function indexRequests(listed: readonly Doc[]): Doc[] {
  return listed.filter((spec) => spec.get('name') !== '_id_' && !spec.has('clustered')).map(asRequested);
}
