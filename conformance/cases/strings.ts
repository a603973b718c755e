import { BSONRegExp } from 'bson';
import { fails } from '../suite/expect.ts';
import { expressions } from '../suite/tables.ts';

const INPUT = { town: 'Zürich', path: 'a/b//c', padded: ' \tmid \n', code: 'ab12 cd34', five: 5 };

export const stringCases = expressions(INPUT, [
  [{ $concat: ['$town', '-', 'West'] }, 'Zürich-West'],
  [{ $concat: ['$town', '$absent'] }, null],
  [{ $concat: ['$town', '$five'] }, fails(16702)],
  [{ $split: ['$path', '/'] }, ['a', 'b', '', 'c']],
  [{ $split: ['$path', ''] }, fails(40087)],
  [{ $toUpper: '$town' }, 'ZüRICH'],
  [{ $toLower: 'ÉCOLE' }, 'École'],
  [{ $toLower: '$absent' }, ''],
  [{ $strcasecmp: ['$path', 'A/B//C'] }, 0],
  [{ $strcasecmp: ['a', '$town'] }, -1],
  [{ $trim: { input: '$padded' } }, 'mid'],
  [{ $ltrim: { input: '$padded' } }, 'mid \n'],
  [{ $rtrim: { input: '$code', chars: '43d' } }, 'ab12 c'],
  [{ $trim: { input: '$five' } }, fails(50699)],
  [{ $replaceOne: { input: '$path', find: '/', replacement: '$town' } }, 'aZürichb//c'],
  [{ $replaceAll: { input: '$path', find: '/', replacement: '.' } }, 'a.b..c'],
  [{ $replaceAll: { input: '$path', find: '/' } }, fails(51747)],
  [{ $strLenBytes: '$town' }, 7],
  [{ $strLenCP: '$town' }, 6],
  [{ $strLenCP: '🧭' }, 1],
  [{ $strLenCP: '$absent' }, fails(34471)],
  [{ $indexOfBytes: ['$town', 'r'] }, 3],
  [{ $indexOfCP: ['$town', 'r'] }, 2],
  [{ $indexOfCP: ['$path', '/', 2, 3] }, -1],
  [{ $substr: ['$code', 2, -1] }, '12 cd34'],
  [{ $substrBytes: ['$town', 1, 2] }, 'ü'],
  [{ $substrBytes: ['$town', 2, 2] }, fails(28656)],
  [{ $substrCP: ['$town', 1, 2] }, 'ür'],
  [{ $substrCP: ['$town', -1, 2] }, fails(34455)],
  [{ $regexMatch: { input: '$town', regex: '^zür', options: 'i' } }, true],
  [{ $regexMatch: { input: '$absent', regex: '.' } }, false],
  [{ $regexMatch: { input: '$code', regex: new BSONRegExp('\\A[[:alpha:]]++ \\d # a comment', 'x') } }, true],
  [{ $regexMatch: { input: '$code', regex: '(' } }, fails(51111)],
  [{ $regexFind: { input: '$town', regex: 'r(i)(x)?' } }, { match: 'ri', idx: 2, captures: ['i', null] }],
  [{ $regexFind: { input: '$town', regex: '\\d' } }, null],
  [
    { $regexFindAll: { input: '$code', regex: /\d(\d)/ } },
    [
      { match: '12', idx: 2, captures: ['2'] },
      { match: '34', idx: 7, captures: ['4'] },
    ],
  ],
  [{ $eq: ['$town', 'zurich'] }, true, { with: { collation: { locale: 'en', strength: 1 } } }],
  [{ $lt: ['v9', 'v10'] }, true, { with: { collation: { locale: 'en', numericOrdering: true } } }],
]);
