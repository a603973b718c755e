import { scenario, since } from '../suite/case.ts';
import { any, double, fails, long, near, same } from '../suite/expect.ts';
import { ANY_ORDER, aggregate, holds, pipelines, steps, yields } from '../suite/tables.ts';
import type { Step } from '../suite/tables.ts';

const STAFF = {
  documents: [
    { _id: 1, team: 'ops', pay: 50, skills: ['sql', 'go'], desk: { floor: 1, secret: true } },
    { _id: 2, team: 'dev', pay: 30, skills: [], boss: 1, desk: { floor: 2 } },
    { _id: 3, team: 'dev', pay: 40, skills: 'c', boss: 2 },
  ],
};
const only = (_id: number): object => ({ $match: { _id } });
const keep = (...names: string[]): object => ({
  $project: Object.fromEntries(['_id', ...names].map((name) => [name, 1])),
});
const BY_ID = { $sort: { _id: 1 } };
const BY_PAY = [{ $sort: { pay: -1 } }];
const scored = (score: string): object[] => [{ $score: { score } }];
const WITH_SCORE = { $project: { score: { $meta: 'score' } } };

const readingCases = pipelines(STAFF, [
  [
    [{ $match: { team: 'dev' } }, ...BY_PAY, keep()],
    [{ _id: 3 }, { _id: 2 }],
  ],
  [[{ $match: { $where: 'true' } }], fails(2)],
  [[...BY_PAY, { $skip: 1 }, { $limit: 1 }, keep()], [{ _id: 3 }]],
  [[{ $limit: 0 }], fails(15958)],
  [[{ $sort: {} }], fails(15976)],
  [
    [only(2), { $project: { _id: 0, twice: { $add: ['$pay', '$pay'] }, 'desk.floor': 1 } }],
    [{ desk: { floor: 2 }, twice: 60 }],
  ],
  [[only(2), keep('pay'), { $addFields: { 'a.b': '$pay', pay: 0 } }], [{ _id: 2, pay: 0, a: { b: 30 } }]],
  [[only(1), keep('skills'), { $set: { 'skills.level': 1 } }], [{ _id: 1, skills: [{ level: 1 }, { level: 1 }] }]],
  [[only(1), { $unset: ['team', 'pay', 'skills', 'desk.secret'] }], [{ _id: 1, desk: { floor: 1 } }]],
  [[only(2), { $replaceRoot: { newRoot: '$desk' } }], [{ floor: 2 }]],
  [[only(3), { $replaceWith: '$desk' }], fails(40228, 8105800)],
  [[{ $count: 'all' }], [{ all: 3 }]],
  [[only(9), { $count: 'all' }], []],
  [
    [{ $group: { _id: '$team', pay: { $sum: '$pay' } } }, BY_ID],
    [
      { _id: 'dev', pay: 70 },
      { _id: 'ops', pay: 50 },
    ],
  ],
  [[only(1), { $group: { _id: { team: '$team', boss: '$boss' } } }], [{ _id: { team: 'ops' } }]],
  [[{ $group: { pay: { $sum: 1 } } }], fails(15955)],
  [
    [{ $sortByCount: '$team' }],
    [
      { _id: 'dev', count: 2 },
      { _id: 'ops', count: 1 },
    ],
  ],
  [
    [BY_ID, { $unwind: '$skills' }, keep('skills')],
    [
      { _id: 1, skills: 'sql' },
      { _id: 1, skills: 'go' },
      { _id: 3, skills: 'c' },
    ],
  ],
  [
    [BY_ID, { $unwind: { path: '$skills', includeArrayIndex: 'i', preserveNullAndEmptyArrays: true } }, keep('i')],
    [
      { _id: 1, i: long(0) },
      { _id: 1, i: long(1) },
      { _id: 2, i: null },
      { _id: 3, i: null },
    ],
  ],
  [[{ $unwind: 'skills' }], fails(28818)],
  [
    [{ $bucket: { groupBy: '$pay', boundaries: [0, 35, 45], default: 'more' } }],
    [
      { _id: 0, count: 1 },
      { _id: 35, count: 1 },
      { _id: 'more', count: 1 },
    ],
  ],
  [[{ $bucket: { groupBy: '$pay', boundaries: [9, 1] } }], fails(40194)],
  [
    [{ $bucketAuto: { groupBy: '$pay', buckets: 2 } }],
    [
      { _id: { min: 30, max: 50 }, count: 2 },
      { _id: { min: 50, max: 50 }, count: 1 },
    ],
  ],
  [
    [{ $facet: { size: [{ $count: 'n' }], best: [...BY_PAY, { $limit: 1 }, keep()] } }],
    [{ size: [{ n: 3 }], best: [{ _id: 1 }] }],
  ],
  [[{ $facet: { inner: [{ $facet: { a: [] } }] } }], fails(40600)],
  [[{ $sample: { size: 2 } }, { $count: 'n' }], [{ n: 2 }]],
  [[only(1), keep('desk'), { $redact: { $cond: ['$secret', '$$PRUNE', '$$DESCEND'] } }], [{ _id: 1 }]],
  [
    [BY_ID, { $lookup: { from: '<self>', localField: 'boss', foreignField: '_id', as: 'b' } }, keep('b.pay')],
    [
      { _id: 1, b: [] },
      { _id: 2, b: [{ pay: 50 }] },
      { _id: 3, b: [{ pay: 30 }] },
    ],
  ],
  [
    [
      only(3),
      {
        $lookup: {
          from: '<self>',
          let: { mine: '$pay' },
          pipeline: [{ $match: { $expr: { $gt: ['$pay', '$$mine'] } } }, keep()],
          as: 'b',
        },
      },
      keep('b'),
    ],
    [{ _id: 3, b: [{ _id: 1 }] }],
  ],
  [
    [
      only(3),
      {
        $graphLookup: {
          from: '<self>',
          startWith: '$boss',
          connectFromField: 'boss',
          connectToField: '_id',
          depthField: 'd',
          as: 'up',
        },
      },
      keep('up._id', 'up.d'),
    ],
    [
      {
        _id: 3,
        up: [
          { _id: 2, d: long(0) },
          { _id: 1, d: long(1) },
        ],
      },
    ],
    ANY_ORDER,
  ],
  [
    [only(1), { $unionWith: { coll: '<self>', pipeline: [only(3)] } }, BY_ID, keep()],
    [{ _id: 1 }, { _id: 3 }],
  ],
  [
    [
      { $densify: { field: 'pay', range: { step: 5, bounds: 'full' } } },
      ...BY_PAY,
      { $group: { _id: 0, all: { $push: '$pay' } } },
    ],
    [{ _id: 0, all: [50, 45, 40, 35, 30] }],
  ],
  [
    [
      { $fill: { sortBy: { _id: 1 }, output: { boss: { value: 0 }, desk: { method: 'locf' } } } },
      keep('boss', 'desk.floor'),
    ],
    [
      { _id: 1, desk: { floor: 1 }, boss: 0 },
      { _id: 2, boss: 1, desk: { floor: 2 } },
      { _id: 3, boss: 2, desk: { floor: 2 } },
    ],
  ],
  [[only(2), ...scored('$pay'), WITH_SCORE], [{ _id: 2, score: double(30) }], since('8.2')],
  [
    [{ $rankFusion: { input: { pipelines: { a: BY_PAY, b: [BY_ID] } } } }, { $limit: 1 }, WITH_SCORE],
    [{ _id: 1, score: near(2 / 61) }],
    since('8.2'),
  ],
  [
    [
      { $scoreFusion: { input: { pipelines: { a: scored('$pay'), b: scored('$_id') }, normalization: 'none' } } },
      { $limit: 1 },
      WITH_SCORE,
    ],
    [{ _id: 1, score: 25.5 }],
    since('8.2'),
  ],
  [[{ $shuffle: {} }], fails(40324)],
  [[{ $skip: 1, $limit: 1 }], fails(40323)],
]);

const given = [
  { _id: 1, n: 1 },
  { _id: 2, n: 2 },
];
const piping = (...pipeline: object[]): Step[0] => ({ aggregate: '<self>', pipeline, cursor: {} });
const OTHER: Step = [{ insert: '<other>', documents: [{ _id: 2, n: 10, old: true }] }];

export const stageCases = [
  ...readingCases,
  scenario('$documents needs no collection', async (context) => {
    same(await aggregate(context, 1, [{ $documents: [{ a: { $add: [1, 2] } }] }]), [{ a: 3 }]);
  }),
  steps(
    '$out replaces a collection',
    [
      OTHER,
      [piping(only(1), { $out: '<other>' }), yields()],
      holds([given[0]], '<other>'),
      [piping({ $out: '<other>' }, only(1)), fails(40601)],
    ],
    { given },
  ),
  steps(
    '$merge merges, by default',
    [OTHER, [piping({ $merge: '<other>' })], holds([given[0], { _id: 2, n: 2, old: true }], '<other>')],
    { given },
  ),
  steps(
    '$merge runs a pipeline, discards or fails',
    [
      OTHER,
      [
        piping({
          $merge: {
            into: '<other>',
            whenMatched: [{ $set: { n: { $add: ['$n', '$$new.n'] } } }],
            whenNotMatched: 'discard',
          },
        }),
      ],
      holds([{ _id: 2, n: 12 }], '<other>'),
      [piping({ $merge: { into: '<other>', whenMatched: 'fail' } }), fails(11000)],
      [piping({ $merge: { into: '<other>', on: 'n' } }), fails(51183)],
    ],
    { given },
  ),
  steps(
    '$indexStats counts the uses of an index',
    [
      [{ createIndexes: '<self>', indexes: [{ key: { n: 1 }, name: 'n' }] }],
      [{ find: '<self>', filter: { n: 1 } }],
      [
        piping({ $indexStats: {} }, { $match: { name: 'n' } }),
        yields({ key: { n: 1 }, accesses: { ops: long(1), since: any('date') } }),
      ],
    ],
    { given },
  ),
  steps(
    '$planCacheStats is empty before any query',
    [
      [piping({ $planCacheStats: {} }), yields()],
      [piping(only(1), { $planCacheStats: {} }), fails(40602)],
    ],
    { given },
  ),
  steps(
    '$listCatalog describes a collection',
    [[piping({ $listCatalog: {} }), yields({ db: '<db>', name: '<self>', type: 'collection' })]],
    { given },
  ),
  steps(
    '$listClusterCatalog lists a collection',
    [
      [
        { ...piping({ $listClusterCatalog: {} }, { $match: { ns: '<db>.<self>' } }), aggregate: 1 },
        yields({ db: '<db>', type: 'collection', sharded: false }),
      ],
    ],
    { given, since: '8.1' },
  ),
  steps(
    '$querySettings has none for a new collection',
    [
      [
        {
          ...piping({ $querySettings: {} }, { $match: { 'representativeQuery.$db': '<db>' } }),
          aggregate: 1,
          $db: 'admin',
        },
        yields(),
      ],
    ],
    since('8.0'),
  ),
];
