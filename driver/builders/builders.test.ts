import test from 'ava';
import { Filters as F, Projections as P, Sorts as S, Updates as U } from '../index.ts';

const point = { type: 'Point', coordinates: [1, 2] };

const CASES = {
  Filters: [
    [F.empty(), {}],
    [F.eq('a', 1), { a: 1 }],
    [F.eq('a', { $ne: null }), { a: { $eq: { $ne: null } } }],
    [F.eq('a', /x/), { a: { $eq: /x/ } }],
    [F.eq('__proto__', 1), JSON.parse('{"__proto__":1}')],
    [F.and(F.gt('a', 1), F.lte('a', 2)), { $and: [{ a: { $gt: 1 } }, { a: { $lte: 2 } }] }],
    [F.not(F.in('a', new Set([1]))), { $nor: [{ a: { $in: [1] } }] }],
    [F.exists('a'), { a: { $exists: true } }],
    [F.mod('a', 2, 1), { a: { $mod: [2, 1] } }],
    [F.regex('a', '^x', 'i'), { a: { $regex: '^x', $options: 'i' } }],
    [F.elemMatch('a', F.ne('b', 1)), { a: { $elemMatch: { b: { $ne: 1 } } } }],
    [F.bitsAnySet('a', [1]), { a: { $bitsAnySet: [1] } }],
    [F.text('x', { $language: 'fr' }), { $text: { $search: 'x', $language: 'fr' } }],
    [F.geoWithinCenter('a', [0, 0], 1), { a: { $geoWithin: { $center: [[0, 0], 1] } } }],
    [F.near('a', point, { $maxDistance: 1 }), { a: { $near: { $geometry: point, $maxDistance: 1 } } }],
    [F.nearSphere('a', [1, 2], { $maxDistance: 1 }), { a: { $nearSphere: [1, 2], $maxDistance: 1 } }],
  ],
  Updates: [
    [U.combine(U.set('a', 1), U.inc('b', 1), U.combine(U.set('c', 2))), { $set: { a: 1, c: 2 }, $inc: { b: 1 } }],
    [U.unset('a'), { $unset: { a: '' } }],
    [U.currentTimestamp('a'), { $currentDate: { a: { $type: 'timestamp' } } }],
    [U.pushEach('a', [1], { $slice: -5 }), { $push: { a: { $each: [1], $slice: -5 } } }],
    [U.addEachToSet('a', [1]), { $addToSet: { a: { $each: [1] } } }],
    [U.pullByFilter(F.gt('a', 1)), { $pull: { a: { $gt: 1 } } }],
    [U.popFirst('a'), { $pop: { a: -1 } }],
    [U.bitwiseXor('a', 1), { $bit: { a: { xor: 1 } } }],
  ],
  Sorts: [
    [S.orderBy(S.descending('a', 'b'), S.metaTextScore('c')), { a: -1, b: -1, c: { $meta: 'textScore' } }],
    [[...S.orderBy(S.ascending('b'), S.ascending('1')).keys()], ['b', '1']],
  ],
  Projections: [
    [P.fields(P.include('a', 'b'), P.excludeId()), { a: 1, b: 1, _id: 0 }],
    [P.elemMatch('a'), { 'a.$': 1 }],
    [P.elemMatch('a', F.eq('b', 1)), { a: { $elemMatch: { b: 1 } } }],
    [P.slice('a', 1, 2), { a: { $slice: [1, 2] } }],
  ],
};

for (const [name, cases] of Object.entries(CASES)) {
  test(`${name} builds plain documents`, (t) => {
    for (const [built, expected] of cases) t.deepEqual(built, expected);
  });
}

test('combining two updates of one field by one operator is refused', (t) => {
  t.throws(() => U.combine(U.inc('a', 1), U.inc('a', 2)), { message: '$inc is given twice for a' });
});
