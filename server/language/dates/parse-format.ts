// Reads a date string by a format of `$dateFromString`.
import type { DateTime } from '../../values/index.ts';
import { MINUTE, calendarDate, dayNumber, isoDayNumber } from './calendar.ts';
import { splitFormat } from './format.ts';
import { Reading, fractionMicros, monthNumber, zoneOffset } from './reading.ts';
import type { TimeZone } from './zones.ts';

class FormatReading extends Reading {
  isoYear: number | undefined = undefined;
  isoWeek: number | undefined = undefined;
  isoWeekday: number | undefined = undefined;

  /** MongoDB counts from 0 here, though from 1 in `$dateToString`. */
  setDayOfYear(elapsed: number): void {
    const year = this.year ?? this.refuse('a day of the year must follow a year');
    Object.assign(this, calendarDate(dayNumber(year, 1, elapsed + 1)));
  }

  override checkedDay(): number {
    const { isoYear, isoWeek, isoWeekday } = this;
    if ((isoYear ?? isoWeek ?? isoWeekday) === undefined) return super.checkedDay();
    if ((this.year ?? this.month ?? this.day) !== undefined) this.refuse('it mixes ISO week parts with calendar parts');
    return isoDayNumber(isoYear ?? this.refuse('it lacks an ISO year'), isoWeek ?? 1, isoWeekday ?? 1);
  }
}

interface Specifier {
  /** Sticky. */
  readonly pattern: RegExp;
  readonly store: (reading: FormatReading, text: string) => void;
}

type NumberPart = 'year' | 'month' | 'day' | 'hour' | 'minute' | 'second' | 'isoYear' | 'isoWeek' | 'isoWeekday';

function number(part: NumberPart, pattern: RegExp, min = 0, max = Infinity): Specifier {
  const store = (reading: FormatReading, text: string): void => {
    const value = Number(text);
    reading[part] = value >= min && value <= max ? value : reading.refuse(`${text} is not from ${min} to ${max}`);
  };
  return { pattern, store };
}

const MONTH_NAME: Specifier = {
  pattern: /[a-z]+/iy,
  store: (reading, text) => (reading.month = monthNumber(text) || reading.refuse('it names no month')),
};

const SPECIFIERS = new Map<string, Specifier>([
  ['b', MONTH_NAME],
  ['B', MONTH_NAME],
  ['d', number('day', /\d\d?/y)],
  ['G', number('isoYear', /\d{1,4}/y)],
  ['H', number('hour', /\d\d?/y)],
  [
    'j',
    {
      pattern: /\d{1,3}/y,
      store: (reading, text) =>
        reading.setDayOfYear(Number(text) <= 365 ? Number(text) : reading.refuse('no such day')),
    },
  ],
  ['L', { pattern: /\d{1,3}/y, store: (reading, text) => (reading.microsecond = fractionMicros(text)) }],
  ['m', number('month', /\d\d?/y)],
  ['M', number('minute', /\d\d/y)],
  ['S', number('second', /\d\d/y)],
  ['u', number('isoWeekday', /\d/y, 1, 7)],
  ['V', number('isoWeek', /\d\d?/y, 1, 53)],
  ['Y', number('year', /\d{1,4}/y)],
  [
    'z',
    {
      pattern: /[ \t]*\(?(?:(?:GMT)?[+-][\d:]+|[\w/+-]+)\)?/y,
      store: (reading, text) => (reading.offset = zoneOffset(text.trim()) ?? reading.refuse('it has no valid offset')),
    },
  ],
  ['Z', { pattern: /[+-]\d{0,9}/y, store: (reading, text) => (reading.offset = (Number(text) || 0) * MINUTE) }],
]);

export type DateParser = (text: string, zone: TimeZone) => DateTime;

export function compileDateParser(format: string): DateParser {
  const pieces = splitFormat(format, SPECIFIERS);
  return (text, zone) => {
    const reading = new FormatReading(text);
    let at = 0;
    const mismatch = (): never => reading.refuse(`it does not fit the format at position ${at}`);
    for (const piece of pieces) {
      if (typeof piece === 'string') {
        at += text.startsWith(piece, at) ? piece.length : mismatch();
      } else {
        piece.pattern.lastIndex = at;
        const [found] = piece.pattern.exec(text) ?? mismatch();
        piece.store(reading, found);
        at += found.length;
      }
    }
    if (at < text.length) mismatch();
    return reading.toDate(reading.checkedDay(), zone);
  };
}
