import test from 'ava';
import { Code, DateTime, INT64_MAX, INT64_MIN } from '../../values/index.ts';
import { DAY, HOUR, calendarDate, dayNumber, weekdayOf } from './calendar.ts';
import { compileDateFormat } from './format.ts';
import { addUnits, formatIsoDate, parseDateString, truncateDate, unitsBetween } from './index.ts';
import { compileDateParser } from './parse-format.ts';
import { UTC, parseTimeZone } from './zones.ts';

const at = (iso: string) => new DateTime(Date.parse(`${iso}Z`));
const newYork = parseTimeZone('America/New_York');

test("the calendar agrees with JavaScript's", (t) => {
  const wrong = [];
  for (let day = -800_000; day < 800_000; day += 37) {
    const date = new Date(day * DAY);
    const parts = calendarDate(day);
    const same =
      parts.year === date.getUTCFullYear() && parts.month === date.getUTCMonth() + 1 && parts.day === date.getUTCDate();
    if (!same || weekdayOf(day) !== date.getUTCDay() || dayNumber(parts.year, parts.month, parts.day) !== day) {
      wrong.push(day);
    }
  }
  t.deepEqual(wrong, []);
});

test('a zone changes at the exact millisecond, and has offsets for every date', (t) => {
  const change = Date.parse('2021-03-14T07:00Z');
  t.is(newYork.offsetAt(change - 1), -5 * HOUR);
  t.is(newYork.offsetAt(change), -4 * HOUR);
  t.is(newYork.offsetAt(INT64_MAX), -4 * HOUR);
  t.is(newYork.offsetAt(INT64_MIN), -17_762_000);
});

test("zone names are IANA's, exactly as spelt", (t) => {
  for (const name of [...Intl.supportedValuesOf('timeZone'), 'Asia/Kolkata', 'US/Eastern', 'EST5EDT', '+0530', '-03']) {
    t.notThrows(() => parseTimeZone(name), name);
  }
  for (const name of ['utc', 'asia/kolkata', 'Asia/KOLKATA', 'PST', 'Pst', 'Z', '+5', 'Mars/Olympus', '']) {
    t.throws(() => parseTimeZone(name), { code: 40485 }, name);
  }
});

test('days and months follow the wall clock, and hours do not', (t) => {
  t.deepEqual(addUnits(at('2021-03-13T17:00'), 'day', 1, newYork), at('2021-03-14T16:00'));
  t.deepEqual(addUnits(at('2021-03-13T17:00'), 'hour', 24, newYork), at('2021-03-14T17:00'));
  t.deepEqual(addUnits(at('2020-01-31T00:00'), 'month', 1), at('2020-02-29T00:00'));
});

test('a skipped time moves forward, and a repeated one keeps the offset of the start', (t) => {
  t.deepEqual(addUnits(at('2021-03-15T06:30'), 'day', -1, newYork), at('2021-03-14T07:30'));
  t.deepEqual(addUnits(at('2021-11-06T05:30'), 'day', 1, newYork), at('2021-11-07T05:30'));
  t.deepEqual(addUnits(at('2021-11-08T06:30'), 'day', -1, newYork), at('2021-11-07T06:30'));
});

test('arithmetic is exact to the ends of the range, and fails beyond', (t) => {
  const [first, last] = [new DateTime(INT64_MIN), new DateTime(INT64_MAX)];
  t.is(addUnits(last, 'day', -1).millis, INT64_MAX - BigInt(DAY));
  t.is(unitsBetween(first, last, 'second'), 18446744073709551n);
  t.is(truncateDate(last, 'year').millis, 9223372017129600000n);
  t.throws(() => addUnits(last, 'day', 1), { code: 5166406 });
  t.throws(() => addUnits(first, 'year', 584_942_418), { code: 5976500 });
  t.throws(() => unitsBetween(first, last, 'millisecond'), { code: 5166308 });
  t.throws(() => truncateDate(first, 'hour'), { code: 5439000 });
  t.throws(() => formatIsoDate(last), { code: 18537 });
});

test('differences count boundaries, and bins count from 2000', (t) => {
  t.is(unitsBetween(at('2020-12-31T23:59'), at('2021-01-01T00:00'), 'quarter'), 1n);
  t.is(unitsBetween(at('2021-01-03T00:00'), at('2021-01-04T00:00'), 'week'), 0n);
  t.is(unitsBetween(at('2021-01-03T00:00'), at('2021-01-04T00:00'), 'week', UTC, 1), 1n);
  t.deepEqual(truncateDate(at('1999-12-31T00:00'), 'month', 5), at('1999-08-01T00:00'));
  t.deepEqual(truncateDate(at('2021-11-07T06:30'), 'day', 1, newYork), at('2021-11-07T04:00'));
});

test('formats every specifier', (t) => {
  const format = compileDateFormat('%Y %m %d %H %M %S %L|%b %B %j %w %U|%G %V %u|%z %Z %%');
  t.is(
    format(at('2021-01-03T04:05:06.007'), parseTimeZone('-03:30')),
    '2021 01 03 00 35 06 007|Jan January 003 1 01|2020 53 7|-0330 -210 %',
  );
});

const FREE_FORM = {
  '2020-01-05T00:00': ['2020-1-5', '20200105', '1/5/20', '5.1.2020', '2020.005', '5 I 2020', 'January 5th, 2020'],
  '2020-01-05T10:20:30': [
    '2020-01-05t10:20:30z',
    '2020-01-05T11:20:30+01:00',
    '2020-01-05 15:50:30 +530',
    '2020-01-05 05:20:30 EST',
    '20200105102030',
    '2020:01:05 10:20:30',
    '05/Jan/2020:11:20:30 +0100',
    'Sun, 05 Jan 2020 10:20:30 GMT',
    'Jan 5 10:20:30 2020',
    '1/5/2020, 10:20:30 AM',
    '@1578219630',
  ],
  '2020-01-08T00:00': ['2020-W02-3', '2020-01-05 +3 weekdays', 'Wed 2020-01-05', 'second wed of January 2020'],
  '2020-02-29T00:00': ['last day of feb 2020', '2020-03-02 2 days ago', 'yesterday 2020-03-01'],
  '2020-03-02T00:00': ['2020-01-31 next month', '2020-03-01 monday next week'],
  '1970-01-01T00:00': ['1969-12-31T23:59:59.9999Z'],
};
for (const [iso, texts] of Object.entries(FREE_FORM)) {
  test(`reads ${iso} without a format`, (t) => {
    for (const text of texts) t.deepEqual(parseDateString(text), at(iso), text);
  });
}

test('refuses what is no complete, real date', (t) => {
  const times = ['10', '24:00:00', '10:20 10:20', '10:20 Europe/Paris', '10:20Z Z', '+1 day '.repeat(200)];
  for (const text of ['', 'now', 'Jan 5', '5.1.20', '2021-02-29', ...times.map((time) => `2020-01-05 ${time}`)]) {
    t.throws(() => parseDateString(text), { code: Code.ConversionFailure }, text);
  }
  t.throws(() => parseDateString('2020-01-05T00:00Z', newYork), { code: Code.ConversionFailure });
});

test('reads by a format', (t) => {
  const read = (format: string, text: string) => compileDateParser(format)(text, UTC);
  t.deepEqual(read('%d %b %Y %H:%M:%S.%L %z', '5 jan 2020 10:20:30.5 +01'), at('2020-01-05T09:20:30.500'));
  t.deepEqual(read('%G-%V-%u %Z', '2021-53-7 -5'), at('2022-01-09T00:05'));
  t.deepEqual(read('%Y %j', '2024 167'), at('2024-06-16T00:00'));
  for (const [format, text] of [
    ['%Y-%m', '2020-01'],
    ['%G %m', '2020 3'],
    ['%Y%m%d', '20200105 '],
    ['%G %V', '2020 54'],
  ]) {
    t.throws(() => read(format, text), { code: Code.ConversionFailure }, format);
  }
});
