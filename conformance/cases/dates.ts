import { Timestamp } from 'bson';
import { any, date, fails, long } from '../suite/expect.ts';
import { expressions } from '../suite/tables.ts';

// A Sunday, in the last ISO week of 2020.
const INPUT = { at: date('2021-01-03T22:45:30.125'), stamp: new Timestamp({ t: 1_700_000_000, i: 4 }), word: 'x' };
const TOKYO = { date: '$at', timezone: 'Asia/Tokyo' };

export const dateCases = expressions(INPUT, [
  [{ $year: '$at' }, 2021],
  [{ $year: '$absent' }, null],
  [{ $year: '$word' }, fails(16006)],
  [{ $month: '$at' }, 1],
  [{ $dayOfMonth: TOKYO }, 4],
  [{ $dayOfYear: '$at' }, 3],
  [{ $dayOfWeek: '$at' }, 1],
  [{ $week: '$at' }, 1],
  [{ $isoWeekYear: '$at' }, long(2020)],
  [{ $isoWeek: '$at' }, 53],
  [{ $isoWeek: TOKYO }, 1],
  [{ $isoDayOfWeek: '$at' }, 7],
  [{ $hour: TOKYO }, 7],
  [{ $hour: { date: '$at', timezone: 'Mars/Olympus' } }, fails(40485)],
  [{ $minute: { date: '$at', timezone: '+05:30' } }, 15],
  [{ $second: '$at' }, 30],
  [{ $millisecond: '$at' }, 125],
  [{ $dateToParts: TOKYO }, { year: 2021, month: 1, day: 4, hour: 7, minute: 45, second: 30, millisecond: 125 }],
  [{ $dateFromParts: { year: 2023, month: 14, day: 30 } }, date('2024-03-01')],
  [{ $dateFromParts: { isoWeekYear: 2020, isoWeek: 53, isoDayOfWeek: 7 } }, date('2021-01-03')],
  [{ $dateFromParts: { month: 1 } }, fails(40516)],
  [{ $dateToString: { date: '$at' } }, '2021-01-03T22:45:30.125Z'],
  [{ $dateToString: { ...TOKYO, format: '%d/%m/%Y %H:%M %z %%' } }, '04/01/2021 07:45 +0900 %'],
  [{ $dateToString: { date: '$absent', onNull: 'never' } }, 'never'],
  [{ $dateToString: { date: '$at', format: '%q' } }, fails(18536)],
  [{ $dateFromString: { dateString: '2022-07-01T12:00:00', timezone: 'Europe/Paris' } }, date('2022-07-01T10:00')],
  [{ $dateFromString: { dateString: '31.12.1999', format: '%d.%m.%Y' } }, date('1999-12-31')],
  [{ $dateFromString: { dateString: 'soon', onError: 'unknown' } }, 'unknown'],
  [{ $dateFromString: { dateString: '2022-13-45' } }, fails(241)],
  [{ $dateAdd: { startDate: date('2024-01-31'), unit: 'month', amount: 1 } }, date('2024-02-29')],
  [
    { $dateAdd: { startDate: date('2024-03-30T12:00'), unit: 'day', amount: 1, timezone: 'Europe/Paris' } },
    date('2024-03-31T11:00'),
  ],
  [{ $dateAdd: { startDate: '$at', unit: 'fortnight', amount: 1 } }, fails(9)],
  [{ $dateSubtract: { startDate: '$at', unit: 'week', amount: 1 } }, date('2020-12-27T22:45:30.125')],
  [{ $dateDiff: { startDate: date('2020-12-31'), endDate: '$at', unit: 'year' } }, long(1)],
  [{ $dateDiff: { startDate: date('2020-12-31'), endDate: '$at', unit: 'week', startOfWeek: 'mon' } }, long(0)],
  [{ $dateTrunc: { date: '$at', unit: 'minute', binSize: 20 } }, date('2021-01-03T22:40')],
  [{ $dateTrunc: { ...TOKYO, unit: 'day' } }, date('2021-01-03T15:00')],
  [{ $tsSecond: '$stamp' }, long(1_700_000_000)],
  [{ $tsIncrement: '$stamp' }, long(4)],
  [{ $tsSecond: '$at' }, fails(5687301)],
  ['$$NOW', any('date')],
]);
