import sortedBtree from 'sorted-btree';

// The package is CommonJS with a `default` export, which loaders unwrap differently.
const exported = sortedBtree as typeof sortedBtree | typeof sortedBtree.default;

/** An ordered map whose `clone()` takes constant time: the copies share nodes until one is written to. */
export const Tree = 'default' in exported ? exported.default : exported;
export type Tree<K, V> = InstanceType<typeof sortedBtree.default<K, V>>;
