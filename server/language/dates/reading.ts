// What the two date parsers have read from a string, and the date that it stands for.
import { Code, DateTime, fail, formatValue } from '../../values/index.ts';
import { HOUR, MINUTE, MONTH_NAMES, SECOND, addMillis, dayNumber, daysInMonth } from './calendar.ts';
import { UTC, fixedZone, instantOf, parseOffset } from './zones.ts';
import type { TimeZone } from './zones.ts';

export class Reading {
  year: number | undefined = undefined;
  month: number | undefined = undefined;
  day: number | undefined = undefined;
  hour = 0;
  minute = 0;
  second = 0;
  microsecond = 0;
  /** Set if the string names its own zone. */
  offset: number | undefined = undefined;

  constructor(readonly text: string) {}

  refuse(problem: string): never {
    return fail(Code.ConversionFailure, `Error parsing date string ${formatValue(this.text)}: ${problem}`);
  }

  /** The day number, if the year, month and day are all there and make a real date. */
  checkedDay(): number {
    const { year, month, day } = this;
    if (year === undefined || month === undefined || day === undefined) this.refuse('it lacks a year, month or day');
    if (month < 1 || month > 12 || day < 1 || day > daysInMonth(year, month)) this.refuse('there is no such date');
    return dayNumber(year, month, day);
  }

  /** The time that was read, on the given day, and then `shift` milliseconds later. */
  toDate(day: number, zone: TimeZone, shift = 0): DateTime {
    const { hour, minute, second, microsecond, offset } = this;
    if (hour > 23 || minute > 59 || second > 59) this.refuse('there is no such time');
    if (offset !== undefined && zone !== UTC) this.refuse("it has a time zone, so 'timezone' cannot be given too");
    if (!Number.isSafeInteger(day) || !Number.isFinite(shift)) this.overflow();
    const time = hour * HOUR + minute * MINUTE + second * SECOND + Math.floor(microsecond / 1000);
    const millis = addMillis(instantOf(day, time, offset === undefined ? zone : fixedZone(offset)), shift);
    // MongoDB counts in 64 bits of microseconds, and then cuts toward zero.
    if (Math.abs(Number(millis)) > 2 ** 63 / 1000) this.overflow();
    return new DateTime(millis < 0 && microsecond % 1000 > 0 ? addMillis(millis, 1) : millis);
  }

  private overflow(): never {
    return fail(Code.DurationOverflow, `The date ${formatValue(this.text)} is out of range`);
  }
}

/** The digits after a decimal point, in whole microseconds. */
export const fractionMicros = (digits: string): number => Number(digits.slice(0, 6).padEnd(6, '0'));

const ROMAN_MONTHS = 'i ii iii iv v vi vii viii ix x xi xii'.split(' ');

/** From 1, or 0 if the word is no month's name, abbreviation or Roman numeral. */
export function monthNumber(word: string): number {
  const lower = word.toLowerCase().replace(/^sept$/, 'sep');
  const isNamed = (name: string): boolean => lower === (lower.length === 3 ? name.slice(0, 3) : name).toLowerCase();
  return MONTH_NAMES.findIndex(isNamed) + 1 || ROMAN_MONTHS.indexOf(lower) + 1;
}

/** Zone abbreviations, the military letters among them, by their offset. */
const NAMES_BY_OFFSET = Object.entries({
  '-12': 'y',
  '-11': 'x sst',
  '-10': 'w hst ahst',
  '-9:30': 'hdt',
  '-9': 'v akst ahdt yst',
  '-8': 'u pst akdt ydt',
  '-7': 't mst pdt',
  '-6': 's cst mdt',
  '-5': 'r est cdt',
  '-4': 'q ast edt',
  '-3:30': 'nst',
  '-3': 'p adt',
  '-2:30:52': 'ndt',
  '-2': 'o',
  '-1': 'n',
  '+0': 'z utc uct gmt wet',
  '+1': 'a bst cet met wat west',
  '+2': 'b cat cest eet ist mest sast wast',
  '+3': 'c eat eest idt msk',
  '+4': 'd msd',
  '+5': 'e pkt',
  '+6': 'f pkst',
  '+7': 'g wib',
  '+8': 'h awst hkt wita',
  '+8:30': 'kst',
  '+9': 'i awdt hkst jst wit',
  '+9:30': 'acst',
  '+10': 'k aest chst gst jdt',
  '+10:30': 'acdt',
  '+11': 'l aedt',
  '+12': 'm nzst',
  '+13': 'nzdt',
});

const ABBREVIATIONS = new Map(
  NAMES_BY_OFFSET.flatMap(([offset, names]) => names.split(' ').map((name) => [name, parseOffset(offset)] as const)),
);

/** The offset of a zone inside a date string: `+5`, `-0330`, `GMT+05:30`, `Z` or `(CET)`. */
export function zoneOffset(text: string): number | undefined {
  const zone = text.replace(/^\(|\)$/g, '').toLowerCase();
  const [, sign, digits] = /^(?:gmt)?([+-])(\d{1,4}|\d{6}|\d\d?:\d\d?|\d\d:\d\d:\d\d)$/.exec(zone) ?? [];
  if (sign === undefined) return ABBREVIATIONS.get(zone);
  // Without colons, the digits pair up from the right.
  return parseOffset(sign + digits.replace(/(?<=^\d+)(?=(?:\d\d)+$)/g, ':'));
}
