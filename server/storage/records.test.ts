import test from 'ava';
import fc from 'fast-check';
import { Doc } from '../values/index.ts';
import { Records } from './records.ts';

/** Around the edges of each level of the tree, and beyond 32 bits. */
const id = fc
  .tuple(fc.constantFrom(3, 32, 64, 1024, 32_768, 2 ** 32), fc.integer({ min: -2, max: 2 }))
  .map(([edge, offset]) => edge + offset);
const step = fc.tuple(fc.constantFrom('set', 'set', 'delete', 'clone'), fc.nat(), id);
const ascending = (a, b) => a - b;

/** Tables that descend from one another, each beside a Map that took the same writes. */
function play(steps) {
  const tables = [{ records: new Records(), model: new Map() }];
  for (const [kind, which, key] of steps) {
    const { records, model } = tables[which % tables.length];
    const doc = Doc.of({ key });
    if (kind === 'clone') tables.push({ records: records.clone(), model: new Map(model) });
    else for (const table of [records, model]) table[kind](key, doc);
  }
  return tables;
}

test('each clone reads as a sorted map of its own', (t) => {
  const property = fc.property(fc.array(step, { maxLength: 60, size: 'max' }), id, (steps, probe) => {
    for (const { records, model } of play(steps)) {
      const ids = [...model.keys()].sort(ascending);
      t.deepEqual(records.keysArray(), ids);
      t.is(records.size, ids.length);
      t.true(records.valuesArray().every((doc, i) => doc === model.get(ids[i])));
      t.is(records.get(probe), model.get(probe));
      t.deepEqual(
        [undefined, probe].flatMap((from) => [records.next(from, 1)?.[0], records.next(from, -1)?.[0]]),
        [ids[0], ids.at(-1), ids.find((key) => key > probe), ids.findLast((key) => key < probe)],
      );
    }
  });
  fc.assert(property, { seed: 1, numRuns: 60 });
});

test('two clones know where they differ', (t) => {
  const property = fc.property(fc.array(step, { maxLength: 30 }), (steps) => {
    const tables = play(steps);
    const [a, b] = [tables[0], tables.at(-1)];
    const ids = [...new Set([...a.model.keys(), ...b.model.keys()])];
    const changed = ids.filter((key) => a.model.get(key) !== b.model.get(key)).sort(ascending);
    t.deepEqual([a.records.changedFrom(b.records), b.records.changedFrom(a.records)], [changed, changed]);
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});
