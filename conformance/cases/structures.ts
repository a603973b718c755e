import { Binary, MaxKey, MinKey, ObjectId, UUID } from 'bson';
import { since } from '../suite/case.ts';
import { any, date, decimal, double, fails, long } from '../suite/expect.ts';
import { ANY_ORDER, expressions } from '../suite/tables.ts';

const ID = '65e1a7c0aabbccddeeff0011';
const UUID_TEXT = '3b241101-e2bb-4255-8caf-4136c566a962';
const INPUT = {
  _id: 1,
  list: [3, 1, 2, 1],
  crew: [{ name: 'Bo', age: 40 }, { name: 'Al', age: 30 }, { age: 50 }],
  box: { w: 2, h: 3 },
  five: 5,
  word: 'x',
  nil: null,
};

export const arrayCases = expressions(INPUT, [
  ['$crew.name', ['Bo', 'Al']],
  [
    ['$five', '$absent'],
    [5, null],
  ],
  [{ $size: '$list' }, 4],
  [{ $size: '$absent' }, fails(17124)],
  [{ $isArray: '$list' }, true],
  [{ $isArray: ['$word'] }, false],
  [{ $arrayElemAt: ['$list', -2] }, 2],
  [{ $arrayElemAt: ['$list', 4] }, undefined],
  [{ $arrayElemAt: ['$list', 0.5] }, fails(28691)],
  [{ $first: '$list' }, 3],
  [{ $last: '$crew' }, { age: 50 }],
  [{ $firstN: { input: '$list', n: 2 } }, [3, 1]],
  [{ $lastN: { input: '$list', n: 2 } }, [2, 1]],
  [{ $minN: { input: '$list', n: 3 } }, [1, 1, 2]],
  [{ $maxN: { input: '$list', n: 2 } }, [3, 2]],
  [{ $maxN: { input: '$list', n: 0 } }, fails(5787908)],
  [{ $in: [double(2), '$list'] }, true],
  [{ $in: [2, '$nil'] }, fails(40081)],
  [{ $indexOfArray: ['$list', 1, 2] }, 3],
  [{ $indexOfArray: ['$list', 9] }, -1],
  [{ $slice: ['$list', -3] }, [1, 2, 1]],
  [{ $slice: ['$list', 1, 2] }, [1, 2]],
  [{ $slice: ['$list', 1, 0] }, fails(28729)],
  [{ $concatArrays: ['$list', [[0]]] }, [3, 1, 2, 1, [0]]],
  [{ $concatArrays: ['$list', '$nil'] }, null],
  [{ $range: ['$five', 0, -2] }, [5, 3, 1]],
  [{ $range: [0, '$five', 0] }, fails(34449)],
  [{ $reverseArray: '$list' }, [1, 2, 1, 3]],
  [{ $sortArray: { input: '$list', sortBy: -1 } }, [3, 2, 1, 1]],
  [{ $sortArray: { input: '$crew', sortBy: { age: 1 } } }, [INPUT.crew[1], INPUT.crew[0], INPUT.crew[2]]],
  [{ $zip: { inputs: ['$list', ['a']] } }, [[3, 'a']]],
  [
    { $zip: { inputs: [[1, 2], ['a']], useLongestLength: true, defaults: [0, '?'] } },
    [
      [1, 'a'],
      [2, '?'],
    ],
  ],
  [{ $map: { input: '$crew', as: 'one', in: '$$one.name' } }, ['Bo', 'Al', null]],
  [{ $map: { input: '$five', in: 1 } }, fails(16883)],
  [{ $filter: { input: '$list', cond: { $lt: ['$$this', 3] }, limit: 2 } }, [1, 2]],
  [{ $reduce: { input: '$list', initialValue: 0, in: { $add: [{ $multiply: ['$$value', 10] }, '$$this'] } } }, 3121],
  [{ $allElementsTrue: [[1, '', []]] }, true],
  [{ $anyElementTrue: [[0, '$nil', false]] }, false],
  [{ $setUnion: ['$list', [4, 3]] }, [1, 2, 3, 4], ANY_ORDER],
  [{ $setIntersection: ['$list', [1, 3, 9]] }, [1, 3], ANY_ORDER],
  [{ $setDifference: ['$list', [3]] }, [1, 2], ANY_ORDER],
  [{ $setEquals: ['$list', [1, long(2), 3]] }, true],
  [{ $setEquals: ['$list'] }, fails(17045)],
  [{ $setIsSubset: [[1, 4], '$list'] }, false],
]);

export const objectCases = expressions(INPUT, [
  [
    { $objectToArray: '$box' },
    [
      { k: 'w', v: 2 },
      { k: 'h', v: 3 },
    ],
  ],
  [{ $objectToArray: '$list' }, fails(40390)],
  [
    {
      $arrayToObject: [
        [
          ['a', 1],
          ['b', 2],
          ['a', 3],
        ],
      ],
    },
    { a: 3, b: 2 },
  ],
  [{ $mergeObjects: ['$box', '$nil', { d: 4, w: 9 }] }, { w: 9, h: 3, d: 4 }],
  [{ $mergeObjects: ['$box', '$five'] }, fails(40400)],
  [{ $getField: 'five' }, 5],
  [{ $getField: { field: 'a.b', input: { $literal: { 'a.b': 1 } } } }, 1],
  [{ $setField: { field: 'x.y', input: '$box', value: '$word' } }, { w: 2, h: 3, 'x.y': 'x' }],
  [{ $unsetField: { field: 'w', input: '$box' } }, { h: 3 }],
  [{ kept: '$five', gone: '$$REMOVE' }, { kept: 5 }],
  [{ $bsonSize: '$box' }, 19],
  [{ $binarySize: 'añb' }, 4],
  [{ $binarySize: new Binary(Buffer.alloc(3)) }, 3],
]);

export const logicCases = expressions(INPUT, [
  [{ $eq: ['$five', decimal('5.00')] }, true],
  [{ $eq: ['$absent', null] }, false],
  [{ $eq: ['$box', { h: 3, w: 2 }] }, false],
  [{ $ne: [NaN, NaN] }, false],
  [{ $gt: ['$word', '$five'] }, true],
  [{ $gt: [long(2n ** 53n + 1n), double(2 ** 53)] }, true],
  [{ $gte: [new MaxKey(), '$list'] }, true],
  [{ $lt: ['$absent', '$nil'] }, true],
  [{ $lte: ['$nil', new MinKey()] }, false],
  [{ $cmp: ['$list', [3, 1, 3]] }, -1],
  [{ $and: ['$five', '', []] }, true],
  [{ $or: ['$nil', '$absent', decimal('0')] }, false],
  [{ $not: '$absent' }, true],
  [{ $cond: ['$nil', 'yes', 'no'] }, 'no'],
  [{ $cond: { if: '$five', then: 'yes', else: { $size: '$five' } } }, 'yes'],
  [{ $cond: { if: true, then: 1 } }, fails(17082)],
  [{ $ifNull: ['$absent', '$nil', '$word'] }, 'x'],
  [
    {
      $switch: {
        branches: [
          { case: '$nil', then: 1 },
          { case: '$five', then: 2 },
        ],
        default: 3,
      },
    },
    2,
  ],
  [{ $switch: { branches: [{ case: '$nil', then: 1 }] } }, fails(40066)],
  [{ $literal: '$five' }, '$five'],
  [{ $const: { $add: 1 } }, { $add: 1 }],
  [{ $let: { vars: { a: '$five' }, in: { $let: { vars: { a: 1, b: '$$a' }, in: ['$$a', '$$b'] } } } }, [1, 5]],
  ['$$given', 'outside', { with: { let: { given: 'outside' } } }],
  ['$$unbound', fails(17276)],
  [{ $noSuchOperator: 1 }, fails(168)],
  [
    { $function: { body: 'function (list, n) { return list.length * n }', args: ['$list', '$five'], lang: 'js' } },
    double(20),
  ],
  [{ $function: { body: 'function () { throw new Error("no") }', args: [], lang: 'js' } }, fails(139)],
]);

export const typeCases = expressions(INPUT, [
  [
    [{ $type: '$five' }, { $type: '$nil' }, { $type: '$absent' }, { $type: '$list' }],
    ['int', 'null', 'missing', 'array'],
  ],
  [
    [{ $isNumber: decimal('1') }, { $isNumber: '5' }],
    [true, false],
  ],
  [{ $convert: { input: '$five', to: 18 } }, long(5)],
  [{ $convert: { input: '$word', to: 'int', onError: -1 } }, -1],
  [{ $convert: { input: '$absent', to: 'int', onNull: 0 } }, 0],
  [{ $convert: { input: 1, to: 'integer' } }, fails(2)],
  [{ $toBool: 'false' }, true],
  [{ $toDate: long(86_400_000) }, date('1970-01-02')],
  [{ $toDate: new ObjectId(ID) }, new Date(0x65e1a7c0 * 1000)],
  [{ $toDate: '$five' }, fails(241)],
  [{ $toDecimal: 2.5 }, decimal('2.50000000000000')],
  [{ $toDouble: '1e3' }, double(1000)],
  [{ $toInt: -2.9 }, -2],
  [{ $toInt: long(2 ** 31) }, fails(241)],
  [{ $toLong: '9007199254740993' }, long(9007199254740993n)],
  [{ $toObjectId: ID }, new ObjectId(ID)],
  [{ $toObjectId: '$word' }, fails(241)],
  [{ $toString: decimal('1.10') }, '1.10'],
  [{ $toString: date('2020-05-06') }, '2020-05-06T00:00:00.000Z'],
  [{ $toUUID: UUID_TEXT }, new UUID(UUID_TEXT), since('8.0')],
  [{ $toHashedIndexKey: '$five' }, any('long')],
  [{ $eq: [{ $toHashedIndexKey: '$five' }, { $toHashedIndexKey: 5.9 }] }, true],
  [{ $currentDate: {} }, any('date'), since('8.2')],
]);
