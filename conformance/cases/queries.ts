import { BSONRegExp } from 'bson';
import { date, decimal, double, fails, long } from '../suite/expect.ts';
import { filters, finds } from '../suite/tables.ts';

const MIXED = {
  documents: [
    { _id: 1, v: 5 },
    { _id: 2, v: double(5) },
    { _id: 3, v: long(12) },
    { _id: 4, v: decimal('7.5') },
    { _id: 5, v: 'Pear' },
    { _id: 6, v: null },
    { _id: 7 },
    { _id: 8, v: [1, 20] },
    { _id: 9, v: [] },
    { _id: 10, v: NaN },
    { _id: 11, v: date('2020-01-01') },
    { _id: 12, v: ['plum', [5]] },
  ],
  indexes: [{ v: 1 }],
};
const allBut = (...ids: number[]): number[] => MIXED.documents.map(({ _id }) => _id).filter((id) => !ids.includes(id));

const ORDERS = {
  documents: [
    {
      _id: 1,
      to: { city: 'Oslo', zip: 1 },
      lines: [
        { sku: 'a', n: 1 },
        { sku: 'b', n: 9 },
      ],
      tags: ['x', 'y', 'z'],
    },
    { _id: 2, to: { zip: 1, city: 'Oslo' }, lines: [{ sku: 'a', n: 9 }], tags: ['y'] },
    { _id: 3, to: { city: 'bern' }, lines: [{ n: 4 }], tags: [] },
  ],
  indexes: [{ 'lines.sku': 1, 'lines.n': -1 }, { tags: 1 }, { 'to.$**': 1 }],
};
const ids = (...list: number[]): object[] => list.map((_id) => ({ _id }));
const ID_ONLY = { projection: { _id: 1 } };
const FIRST = { filter: { _id: 1 } };

export const queryCases = [
  ...filters(MIXED, [
    [{ v: 5 }, [1, 2]],
    [{ v: { $eq: [5] } }, [12]],
    [{ v: null }, [6, 7]],
    [{ v: NaN }, [10]],
    [{ v: { $ne: null } }, allBut(6, 7)],
    [{ v: { $gt: 5 } }, [3, 4, 8]],
    [{ v: { $gte: 'a' } }, [12]],
    [{ v: { $lt: 5 } }, [8]],
    [{ v: { $lte: date('2020-01-01') } }, [11]],
    [{ v: { $gt: 13, $lt: 2 } }, [8]],
    [{ v: { $in: [12, null, /^pl/] } }, [3, 6, 7, 12]],
    [{ v: { $in: 5 } }, fails(2)],
    [{ v: { $nin: [5, [], 20] } }, allBut(1, 2, 8, 9)],
    [{ v: { $not: { $gt: 5 } } }, allBut(3, 4, 8)],
    [{ v: { $not: 5 } }, fails(2)],
    [{ v: { $exists: false } }, [7]],
    [{ v: { $type: 'double' } }, [2, 10]],
    [{ v: { $type: ['array', 18] } }, [3, 8, 9, 12]],
    [{ v: { $type: 'number' } }, [1, 2, 3, 4, 8, 10]],
    [{ v: { $mod: [5, 2] } }, [3, 4]],
    [{ v: { $mod: [0, 2] } }, fails(2)],
    [{ v: { $regex: '^p', $options: 'i' } }, [5, 12]],
    [{ v: new BSONRegExp('\\Qlu\\Em\\z') }, [12]],
    [{ v: { $regex: '[' } }, fails(51091)],
    [{ v: { $bitsAllSet: [2, 3] } }, [3]],
    [{ v: { $bitsAllClear: 9 } }, [8]],
    [{ v: { $bitsAnySet: 1 } }, [1, 2, 8]],
    [{ v: { $bitsAnyClear: [3] } }, [1, 2, 8]],
    [{ v: { $size: 0 } }, [9]],
    [{ v: { $size: -1 } }, fails(2)],
    [{ v: { $elemMatch: { $gt: 1, $lt: 20 } } }, []],
    [{ v: { $near5: 1 } }, fails(2)],
    [{ $and: [{ v: 1 }, { v: 20 }] }, [8]],
    [{ $or: [{ v: 'Pear' }, { _id: 1 }, { v: 5 }] }, [1, 2, 5]],
    [{ $or: [] }, fails(2)],
    [{ $nor: [{ v: { $exists: true } }] }, [7]],
    [{ $alwaysTrue: 1, v: 12, $comment: 'a remark' }, [3]],
    [{ $alwaysFalse: 1 }, []],
    [{ $sampleRate: 1, v: 12 }, [3]],
    [{ $sampleRate: 0 }, []],
    [{ $sampleRate: 2 }, fails(2)],
    [{ $expr: { $eq: ['$v', 20] } }, []],
    [{ $expr: { $lt: ['$v', '$_id'] } }, [6, 7, 10]],
    [{ $where: 'this.v === 5' }, [1, 2]],
    [{ $jsonSchema: { required: ['v'], properties: { v: { bsonType: ['int', 'long'], minimum: 6 } } } }, [3]],
    [{ $jsonSchema: { properties: { v: { type: 'array', minItems: 1, items: { type: 'number' } } } } }, [7, 8]],
    [{ $jsonSchema: { type: 'integer' } }, fails(9)],
  ]),
  ...filters(ORDERS, [
    [{ to: { city: 'Oslo', zip: 1 } }, [1]],
    [{ 'to.city': 'Oslo' }, [1, 2]],
    [{ 'to.city': 'BERN' }, [3], { with: { collation: { locale: 'en', strength: 2 } } }],
    [{ 'to.zip': null }, [3]],
    [{ 'lines.sku': 'a', 'lines.n': 9 }, [1, 2]],
    [{ lines: { $elemMatch: { sku: 'a', n: 9 } } }, [2]],
    [{ 'lines.sku': null }, [3]],
    [{ 'lines.1.n': 9 }, [1]],
    [{ 'tags.0': 'y' }, [2]],
    [{ tags: { $all: ['z', 'y'] } }, [1]],
    [{ tags: { $all: [] } }, []],
    [{ lines: { $all: [{ $elemMatch: { n: 1 } }, { $elemMatch: { sku: 'b' } }] } }, [1]],
  ]),
];

export const findCases = [
  ...finds(MIXED, [
    [{ sort: { v: 1, _id: 1 }, ...ID_ONLY }, ids(9, 6, 7, 10, 8, 1, 2, 4, 3, 5, 12, 11)],
    [{ sort: { v: -1, _id: 1 }, limit: 4, ...ID_ONLY }, ids(11, 12, 5, 8)],
    [{ sort: { _id: -1 }, skip: 10, ...ID_ONLY }, ids(2, 1)],
    [{ sort: { $natural: -1 }, limit: 1, ...ID_ONLY }, ids(12)],
    [{ hint: { v: 1 }, min: { v: 7 }, max: { v: 13 }, ...ID_ONLY }, ids(4, 3)],
    [{ filter: { v: 12 }, returnKey: true }, [{ v: long(12) }]],
    [{ sort: { v: 2 } }, fails(15975)],
    [{ hint: 'absent' }, fails(2)],
    [{ limit: 'one' }, fails(14)],
    [{ filtre: {} }, fails(40415)],
  ]),
  ...finds(ORDERS, [
    [{ ...FIRST, projection: { tags: 1, 'to.zip': true } }, [{ _id: 1, to: { zip: 1 }, tags: ['x', 'y', 'z'] }]],
    [{ ...FIRST, projection: { _id: 0, to: 0, tags: 0, 'lines.n': 0 } }, [{ lines: [{ sku: 'a' }, { sku: 'b' }] }]],
    [{ ...FIRST, projection: { _id: 1, tags: { $slice: [-2, 1] } } }, [{ _id: 1, tags: ['y'] }]],
    [{ ...FIRST, projection: { lines: { $elemMatch: { n: 9 } } } }, [{ _id: 1, lines: [{ sku: 'b', n: 9 }] }]],
    [{ filter: { tags: 'z' }, projection: { 'tags.$': 1 } }, [{ _id: 1, tags: ['z'] }]],
    [{ ...FIRST, projection: { total: { $sum: '$lines.n' }, kind: 'order' } }, [{ _id: 1, total: 10, kind: 'order' }]],
    [{ projection: { tags: 1, to: 0 } }, fails(31254)],
    [{ projection: { to: 1, 'to.zip': 1 } }, fails(31249)],
    [{ sort: { 'to.city': 1, _id: 1 }, ...ID_ONLY }, ids(1, 2, 3)],
    [{ sort: { 'to.city': 1, _id: 1 }, collation: { locale: 'de' }, ...ID_ONLY }, ids(3, 1, 2)],
  ]),
];
