import { double, fails, near } from '../suite/expect.ts';
import { filters, finds, pipelines } from '../suite/tables.ts';
import type { DataSet } from '../suite/case.ts';

const NOTES: DataSet = {
  documents: [
    { _id: 1, body: 'Baking the bread' },
    { _id: 2, body: 'She bakes café' },
    { _id: 3, body: 'bread knife' },
  ],
  indexes: [{ body: 'text' }],
};
const found = (...ids: number[]): object[] => ids.map((_id) => ({ _id }));
const searching = ($search: string, options = {}): object => ({
  filter: { $text: { $search, ...options } },
  sort: { _id: 1 },
  projection: { _id: 1 },
});

export const textCases = [
  ...finds(NOTES, [
    [searching('baked'), found(1, 2)],
    [searching('knife cafe'), found(2, 3)],
    [searching('cafe', { $diacriticSensitive: true }), []],
    [searching('bread -knife'), found(1)],
    [searching('"bread knife"'), found(3)],
    [searching('the'), []],
    [
      { ...searching('knife'), projection: { score: { $meta: 'textScore' } } },
      [{ _id: 3, body: 'bread knife', score: 0.75 }],
    ],
  ]),
  ...pipelines(NOTES, [
    [
      [{ $match: { $text: { $search: 'knife' } } }, { $replaceWith: { score: { $meta: 'textScore' } } }],
      [{ score: 0.75 }],
    ],
  ]),
  ...filters({ documents: NOTES.documents }, [[{ $text: { $search: 'bread' } }, fails(27)]]),
];

const point = (x: number, y: number): object => ({ type: 'Point', coordinates: [x, y] });
const PLACES: DataSet = {
  documents: [
    [0, 0],
    [0, 1],
    [3, 4],
  ].map(([x, y], i) => ({ _id: i + 1, at: point(x, y), flat: [x, y] })),
  indexes: [{ at: '2dsphere' }, { flat: '2d' }],
};
const SQUARE = {
  type: 'Polygon',
  coordinates: [
    [
      [-1, -1],
      [2, -1],
      [2, 2],
      [-1, 2],
      [-1, -1],
    ],
  ],
};
const nearest = (filter: object): object => ({ filter, projection: { _id: 1 } });
/** A degree of a great circle on MongoDB's Earth, in metres. */
const DEGREE = (6_378_100 * Math.PI) / 180;

export const geoCases = [
  ...filters(PLACES, [
    [{ at: { $geoWithin: { $geometry: SQUARE } } }, [1, 2]],
    [{ at: { $geoWithin: { $centerSphere: [[3, 3], 0.02] } } }, [3]],
    [{ at: { $geoIntersects: { $geometry: point(0, 1) } } }, [2]],
    [{ at: { $geoIntersects: { $geometry: point(0, 91) } } }, fails(2)],
    [
      {
        flat: {
          $geoWithin: {
            $box: [
              [-1, 0.5],
              [5, 5],
            ],
          },
        },
      },
      [2, 3],
    ],
    [
      {
        flat: {
          $geoWithin: {
            $polygon: [
              [-1, -1],
              [1, -1],
              [0, 0.5],
            ],
          },
        },
      },
      [1],
    ],
    [{ flat: { $within: { $center: [[0, 0], 1.5], $uniqueDocs: true } } }, [1, 2]],
  ]),
  ...finds(PLACES, [
    [nearest({ at: { $near: { $geometry: point(3, 3) } } }), found(3, 2, 1)],
    [nearest({ at: { $nearSphere: { $geometry: point(0, 0), $minDistance: 1, $maxDistance: 2 * DEGREE } } }), found(2)],
    [nearest({ flat: { $geoNear: [0, 2], $maxDistance: 2.5 } }), found(2, 1)],
    [nearest({ nowhere: { $near: [0, 0] } }), fails(291)],
  ]),
  ...pipelines(PLACES, [
    [
      [{ $geoNear: { near: [0, 0], key: 'flat', distanceField: 'd' } }, { $project: { _id: 0, d: 1 } }],
      [0, 1, 5].map((d) => ({ d: double(d) })),
    ],
    [
      [{ $geoNear: { near: point(0, -1), key: 'at', distanceField: 'd' } }, { $limit: 1 }, { $project: { d: 1 } }],
      [{ _id: 1, d: near(DEGREE) }],
    ],
  ]),
];
