import { since } from '../suite/case.ts';
import { double, fails, near } from '../suite/expect.ts';
import { ANY_ORDER, accumulators, windows } from '../suite/tables.ts';

const READINGS = {
  documents: [
    { _id: 1, site: 'a', n: 2, gappy: 10, list: [1], extra: { x: 1 } },
    { _id: 2, site: 'a', n: 6, gappy: null, list: [2, 1], extra: { y: 2 } },
    { _id: 3, site: 'b', n: 6, list: [], extra: { x: 3 } },
    { _id: 4, site: 'b', n: 10, gappy: 40, list: [3] },
  ],
};
const BY_SIZE = { sortBy: { n: -1, _id: 1 }, output: '$_id' };
const APPROXIMATE = { input: '$n', method: 'approximate' };
const doubles = (...values: (number | null)[]): unknown[] =>
  values.map((value) => (value === null ? null : double(value)));

export const accumulatorCases = accumulators(READINGS, [
  [{ $sum: '$n' }, 24],
  [{ $sum: '$list' }, 0],
  [{ $sum: 0.5 }, double(2)],
  [{ $sum: [1, 2] }, fails(40237)],
  [{ $count: {} }, 4],
  [{ $avg: '$gappy' }, double(25)],
  [{ $avg: '$site' }, null],
  [{ $min: '$gappy' }, 10],
  [{ $max: '$list' }, [3]],
  [{ $stdDevPop: '$gappy' }, double(15)],
  [{ $stdDevSamp: '$n' }, near(Math.sqrt(32 / 3))],
  [{ $first: '$site' }, 'a'],
  [{ $last: '$extra' }, null],
  [{ $firstN: { input: '$gappy', n: 3 } }, [10, null, null]],
  [{ $lastN: { input: '$n', n: 2 } }, [6, 10]],
  [{ $minN: { input: '$gappy', n: 3 } }, [10, 40]],
  [{ $maxN: { input: '$n', n: 2 } }, [10, 6]],
  [{ $push: '$gappy' }, [10, null, 40]],
  [{ $addToSet: '$n' }, [2, 6, 10], ANY_ORDER],
  [{ $mergeObjects: '$extra' }, { x: 3, y: 2 }],
  [{ $top: BY_SIZE }, 4],
  [{ $topN: { ...BY_SIZE, n: 2 } }, [4, 2]],
  [{ $bottom: BY_SIZE }, 1],
  [{ $bottomN: { ...BY_SIZE, n: 2 } }, [3, 1]],
  [{ $concatArrays: '$list' }, [1, 2, 1, 3], since('8.1')],
  [{ $setUnion: '$list' }, [1, 2, 3], { ...ANY_ORDER, since: '8.1' }],
  [{ $median: APPROXIMATE }, double(6), since('7.0')],
  [{ $percentile: { ...APPROXIMATE, p: [0, 1] } }, doubles(2, 10), since('7.0')],
  [
    {
      $accumulator: {
        init: 'function () { return "" }',
        accumulate: 'function (all, site) { return all + site }',
        accumulateArgs: ['$site'],
        merge: 'function (a, b) { return a + b }',
        lang: 'js',
      },
    },
    'aabb',
  ],
  [{ $total: '$n' }, fails(15952)],
]);

const SO_FAR = { window: { documents: ['unbounded', 'current'] } };
const PAIR = { window: { documents: [-1, 0] } };
const BY_N = { with: { sortBy: { n: 1 } } };
const BY_SITE = { with: { partitionBy: '$site' } };

export const windowCases = windows(READINGS, [
  [{ $sum: '$n', ...SO_FAR }, [2, 8, 14, 24]],
  [{ $sum: '$n' }, [8, 8, 16, 16], BY_SITE],
  [{ $sum: '$n', window: { range: [-4, 0] } }, [2, 14, 14, 22], BY_N],
  [{ $sum: '$n', window: { documents: [1, 0] } }, fails(5339900)],
  [{ $avg: '$n', ...PAIR }, doubles(2, 4, 6, 8)],
  [{ $count: {}, ...PAIR }, [1, 2, 2, 2]],
  [{ $min: '$n', ...PAIR }, [2, 2, 6, 6]],
  [{ $max: '$n', window: { documents: [1, 2] } }, [6, 10, 10, null]],
  [{ $first: '$n' }, [2, 2, 6, 6], BY_SITE],
  [{ $last: '$n' }, [6, 6, 10, 10], BY_SITE],
  [{ $firstN: { input: '$n', n: 2 }, ...SO_FAR }, [[2], [2, 6], [2, 6], [2, 6]]],
  [{ $lastN: { input: '$n', n: 2 }, ...SO_FAR }, [[2], [2, 6], [6, 6], [6, 10]]],
  [{ $minN: { input: '$n', n: 1 }, ...PAIR }, [[2], [2], [6], [6]]],
  [{ $maxN: { input: '$n', n: 1 }, ...PAIR }, [[2], [6], [6], [10]]],
  [{ $top: BY_SIZE, ...SO_FAR }, [1, 2, 2, 4]],
  [{ $topN: { ...BY_SIZE, n: 2 }, ...SO_FAR }, [[1], [2, 1], [2, 3], [4, 2]]],
  [{ $bottom: BY_SIZE, ...PAIR }, [1, 1, 3, 3]],
  [{ $bottomN: { ...BY_SIZE, n: 1 }, ...PAIR }, [[1], [1], [3], [3]]],
  [{ $push: '$n', ...PAIR }, [[2], [2, 6], [6, 6], [6, 10]]],
  [{ $addToSet: '$n', ...PAIR }, [[2], [2, 6], [6], [6, 10]], ANY_ORDER],
  [{ $concatArrays: '$list', ...PAIR }, [[1], [1, 2, 1], [2, 1], [3]], since('8.1')],
  [{ $setUnion: '$list', ...PAIR }, [[1], [1, 2], [1, 2], [3]], { ...ANY_ORDER, since: '8.1' }],
  [{ $stdDevPop: '$n' }, doubles(2, 2, 2, 2), BY_SITE],
  [{ $stdDevSamp: '$n' }, Array(4).fill(near(Math.sqrt(8))), BY_SITE],
  [{ $covariancePop: ['$_id', '$n'] }, Array(4).fill(near(3))],
  [{ $covarianceSamp: ['$_id', '$n'] }, Array(4).fill(near(4))],
  [{ $median: APPROXIMATE }, doubles(6, 6, 6, 6), since('7.0')],
  [{ $percentile: { ...APPROXIMATE, p: [1] }, ...PAIR }, [2, 6, 6, 10].map((n) => [double(n)]), since('7.0')],
  [{ $minMaxScaler: '$n' }, doubles(0, 0.5, 0.5, 1), since('8.2')],
  [{ $derivative: { input: '$n' }, ...PAIR }, doubles(null, 4, 0, 4)],
  [{ $derivative: { input: '$n' } }, fails(9)],
  [{ $integral: { input: '$n' }, window: { documents: ['unbounded', 'unbounded'] } }, doubles(18, 18, 18, 18)],
  [{ $expMovingAvg: { input: { $toDouble: '$n' }, alpha: 0.5 } }, doubles(2, 4, 5, 7.5)],
  [{ $linearFill: '$gappy' }, [10, double(20), double(30), 40]],
  [{ $locf: '$gappy' }, [10, 10, 10, 40]],
  [{ $shift: { output: '$n', by: 1, default: 'end' } }, [6, 6, 10, 'end']],
  [{ $rank: {} }, [1, 2, 2, 4], BY_N],
  [{ $denseRank: {} }, [1, 2, 2, 3], BY_N],
  [{ $documentNumber: {} }, [1, 2, 1, 2], BY_SITE],
]);
