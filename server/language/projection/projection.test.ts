import test from 'ava';
import { formatValue, parseDecimal } from '../../values/index.ts';
import { compileFilter } from '../match/index.ts';
import { doc, testContext, value } from '../testing.ts';
import { compileAddFields, compileFindProjection, compileProjectStage, compileUnset } from './index.ts';

const context = testContext();
const COMPILERS = {
  find: (spec, filter = {}) => compileFindProjection(doc(spec), context, compileFilter(doc(filter), context)),
  $project: (spec) => compileProjectStage(value(spec), context),
  $set: (spec) => compileAddFields(value(spec), context, '$set'),
  $unset: (spec) => compileUnset(value(spec), context),
};

const INPUT = { _id: 1, s: 5, a: [1, { b: [1, 2], c: 1 }, [{ b: [3, 4] }], { c: 2 }], o: { x: 1, y: 2 } };

// A number is the expected error code. Field order counts.
for (const [kind, spec, expected, filter] of [
  ['find', { o: 1, s: true }, { _id: 1, s: 5, o: INPUT.o }],
  ['find', { _id: 0, 'a.b': 1 }, { a: [{ b: [1, 2] }, [{ b: [3, 4] }], {}] }],
  ['find', { 'a.b': 0, o: { x: 0 } }, { _id: 1, s: 5, a: [1, { c: 1 }, [{}], { c: 2 }], o: { y: 2 } }],
  ['find', { s: 'new', 'o.k': '$s', 'o.y': 1 }, { _id: 1, o: { y: 2, k: 5 }, s: 'new' }],
  ['find', { 'o.x': 1, 's.k': '$nothing' }, { _id: 1, s: {}, o: { x: 1 } }],
  ['find', { a: { $slice: parseDecimal('0.7') } }, { ...INPUT, a: [1] }],
  ['find', { a: { $slice: [-9, 1] } }, { ...INPUT, a: [1] }],
  ['find', { _id: 1, 'a.b': { $slice: -1 } }, { _id: 1, a: [{ b: [2] }, [{ b: [3, 4] }], {}] }],
  ['find', { a: { $elemMatch: { c: 2 } }, o: 1 }, { _id: 1, o: INPUT.o, a: [{ c: 2 }] }],
  ['find', { a: { $elemMatch: { c: 9 } } }, { _id: 1 }],
  ['find', { a: { $elemMatch: { c: 2 } }, z: { $slice: 1 } }, { ...INPUT, a: [{ c: 2 }] }],
  ['find', { 'a.c.$': 1 }, { _id: 1, a: [{ c: 2 }] }, { 'a.c': 2 }],
  ['find', { 'a.$': 1 }, 51246, { 'a.0': 1 }],
  ['find', { 'a.$': 1 }, 224, { $expr: '$s' }],
  ['find', { 'a.$.c': 1 }, 31394],
  ['find', { s: 1, o: 0 }, 31254],
  ['find', { s: 0, o: 1 }, 31253],
  ['find', { o: 1, 'o.x': 1 }, 31249],
  ['find', { 'o.x': 1, o: 1 }, 31250],
  ['$project', { _id: '$s', o: 1 }, { o: INPUT.o, _id: 5 }],
  ['$project', { 'a.k': 'x' }, { _id: 1, a: [{ k: 'x' }, { k: 'x' }, [{ k: 'x' }], { k: 'x' }] }],
  ['$project', { 'a.$': 1 }, 31324],
  ['$project', {}, 51272],
  ['$set', { a: '$$REMOVE', n: '$a.c', o: { x: '$s' }, s: {} }, { _id: 1, s: {}, o: { x: 5, y: 2 }, n: [1, 2] }],
  ['$set', { o: { x: 1 }, 'o.x': 2 }, 40176],
  ['$unset', ['_id', 'a', 'o.x'], { s: 5, o: { y: 2 } }],
  ['$unset', [], 31119],
]) {
  test(`${kind} ${formatValue(value(spec))} ${JSON.stringify(filter) ?? ''}`, (t) => {
    const run = () => COMPILERS[kind](spec, filter)(doc(INPUT));
    if (typeof expected === 'number') t.throws(run, { code: expected });
    else t.is(formatValue(run()), formatValue(doc(expected)));
  });
}

test('one projection serves documents of different shapes, and keeps their metadata', (t) => {
  const project = COMPILERS.find({ b: 1, score: { $meta: 'textScore' } });
  const results = [{ a: 1, b: 2 }, { b: 3 }, { a: 4 }].map((input) =>
    project(doc(input).withMetadata({ textScore: 7 })),
  );
  t.is(formatValue(results), '[ { b: 2, score: 7 }, { b: 3, score: 7 }, { score: 7 } ]');
  t.deepEqual(results[0].metadata, { textScore: 7 });
});
