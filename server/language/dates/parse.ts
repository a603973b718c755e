/*
 * Reads a date string that has no format. MongoDB takes the notations that PHP's `strtotime` documents,
 * in any order, so long as a year, a month and a day come out. At each position the rule with the longest
 * match wins, which is how `5.1.2020` is a date while `5.1.20` is a time.
 */
import type { DateTime } from '../../values/index.ts';
import { asciiLowerCase } from '../ascii.ts';
import { MONDAY, SECOND, dayNumber, isoDayNumber } from './calendar.ts';
import { COMPACT_TIME, HALF, HOUR, NOTATIONS } from './notations.ts';
import { Reading, fractionMicros, monthNumber, zoneOffset } from './reading.ts';
import { ORDINAL, Shift, UNIT, WEEKDAY, ordinalNumber, weekdayNumber } from './relative.ts';
import { UTC } from './zones.ts';

/** Far beyond any real date; it bounds the work. */
const MAX_LENGTH = 1000;

type Groups = Readonly<Record<string, string | undefined>>;

class FreeReading extends Reading {
  readonly shift = new Shift();
  hasTime = false;
  private hasDate = false;

  clearTime(): void {
    this.hour = this.minute = this.second = this.microsecond = 0;
    this.hasTime = false;
  }

  store(groups: Groups): void {
    if ((groups.y ?? groups.m ?? groups.month) !== undefined) this.storeDate(groups);
    if (groups.h !== undefined) this.storeTime(groups);
    if (groups.zone === undefined) return;
    if (this.offset !== undefined) this.refuse('it has two time zones');
    this.offset = zoneOffset(groups.zone) ?? this.refuse(`'${groups.zone}' is no time zone abbreviation`);
  }

  private storeTime({ h, i, s, fraction, half }: Groups): void {
    if (this.hasTime) this.refuse('it has two times');
    this.hasTime = true;
    this.hour = half === undefined ? Number(h) : (Number(h) % 12) + (half === 'p' ? 12 : 0);
    this.minute = Number(i ?? 0);
    this.second = Number(s ?? 0);
    this.microsecond = fractionMicros(fraction ?? '');
  }

  private storeDate({ y, m, month, d, ordinal, week, weekday }: Groups): void {
    if (y !== undefined) this.year = y.length < 4 && Number(y) < 100 ? 1970 + ((Number(y) + 30) % 100) : Number(y);
    if ((m ?? month ?? ordinal ?? week) === undefined) return;
    if (this.hasDate) this.refuse('it has two dates');
    this.hasDate = true;
    this.month = month === undefined ? Number(m ?? 1) : monthNumber(month);
    if ((d ?? y) !== undefined) this.day = Number(d ?? ordinal ?? 1);
    if (week === undefined) return;
    this.shift.days = isoDayNumber(Number(y), Number(week), Number(weekday ?? 1)) - dayNumber(Number(y), 1, 1);
  }
}

type Action = (reading: FreeReading, match: RegExpExecArray) => void;

const storeGroups: Action = (reading, { groups }) => reading.store(groups!);

const storeTimeOrYear: Action = (reading, match) => {
  reading.store(reading.hasTime ? { y: match[0].slice(-4) } : match.groups!);
};

const storeNamedTime: Action = (reading, [word]) => {
  reading.clearTime();
  if (word === 'noon') reading.store({ h: '12' });
  if (word === 'yesterday' || word === 'tomorrow') reading.shift.days = word === 'tomorrow' ? 1 : -1;
};

const storeEpochSeconds: Action = (reading, [, sign, seconds, fraction = '']) => {
  reading.clearTime();
  reading.store({ zone: 'z' });
  Object.assign(reading, { year: 1970, month: 1, day: 1 });
  reading.shift.millis += (sign ? -1 : 1) * (Number(seconds) * SECOND + fractionMicros(fraction) / 1000);
};

/** `back of 7` is a quarter past, and `front of 7` a quarter to. */
const storeQuarterHour: Action = (reading, { 1: side, groups }) => {
  reading.clearTime();
  reading.store({ ...groups, i: side === 'back' ? '15' : '45' });
  if (side === 'front') reading.hour--;
};

const storeWeekday: Action = (reading, [name]) => {
  reading.clearTime();
  reading.shift.weekday = weekdayNumber(name);
  if (reading.shift.search === 'after') reading.shift.search = 'from';
};

const storeWeekdayOfMonth: Action = (reading, [, ordinal, weekday]) => {
  const count = ordinalNumber(ordinal);
  reading.clearTime();
  reading.shift.add(count, weekday);
  reading.shift.monthStart = count > 0 ? 0 : 1;
};

const storeEdgeOfMonth: Action = (reading, [, edge]) => {
  reading.clearTime();
  reading.shift.edgeOfMonth = edge === 'first' ? 'first' : 'last';
};

const storeWeek: Action = ({ shift }, [, ordinal]) => {
  shift.add(ordinalNumber(ordinal), 'week');
  shift.search = 'week';
  shift.weekday ??= MONDAY;
};

const storeCountInWords: Action = (reading, [, ordinal, unit]) => {
  reading.shift.add(ordinalNumber(ordinal), unit);
  const isWeekday = !unit.startsWith('month') && weekdayNumber(unit) >= 0;
  if (isWeekday || unit.startsWith('weekday')) reading.clearTime();
  if (isWeekday) reading.shift.search = ordinal === 'this' ? 'from' : 'after';
};

const storeCount: Action = ({ shift }, [, signs, digits, unit]) => {
  shift.add(Number(digits) * (signs.replaceAll('+', '').length % 2 === 0 ? 1 : -1), unit);
};

interface Rule {
  readonly pattern: RegExp;
  readonly action: Action;
}

function buildRules(): Rule[] {
  const rule = (source: string, action: Action): Rule => ({ pattern: new RegExp(source, 'iy'), action });
  return [
    rule('now', () => undefined),
    rule('yesterday|today|tomorrow|midnight|noon', storeNamedTime),
    rule('@(-?)(\\d+)(?:\\.(\\d{0,6}))?', storeEpochSeconds),
    rule('(first|last) day of', storeEdgeOfMonth),
    rule(`(back|front) of ${HOUR}(?:${HALF})?`, storeQuarterHour),
    rule(`(${ORDINAL})[ \\t]+(${WEEKDAY})[ \\t]+of`, storeWeekdayOfMonth),
    rule('ago', ({ shift }) => shift.reverse()),
    rule(WEEKDAY, storeWeekday),
    rule('(next|last|previous|this)[ \\t]+week', storeWeek),
    rule(`(${ORDINAL})[ \\t]+(${UNIT})`, storeCountInWords),
    ...NOTATIONS.map((source) => rule(source, source === COMPACT_TIME ? storeTimeOrYear : storeGroups)),
    rule(`([+-]*)[ \\t]*(\\d{1,13})[ \\t]*(${UNIT})`, storeCount),
    rule('[ .,\\t\\n\\0]', () => undefined),
  ];
}

/** Built on first use. */
let rules: readonly Rule[] | undefined;

/** Applies the rule with the longest match, and returns that length. */
function readNext(reading: FreeReading, text: string, at: number): number {
  let longest: RegExpExecArray | undefined;
  let chosen: Action | undefined;
  for (const { pattern, action } of (rules ??= buildRules())) {
    pattern.lastIndex = at;
    const match = pattern.exec(text);
    if (match === null || match[0].length <= (longest?.[0].length ?? 0)) continue;
    longest = match;
    chosen = action;
  }
  if (longest === undefined) reading.refuse(`unexpected character at position ${at}`);
  chosen!(reading, longest);
  return longest[0].length;
}

/** The usual case, which needs no search among the rules. */
const ISO_DATE =
  /^(?<y>\d{4})-(?<m>\d\d)-(?<d>[0-2]\d|3[01])(?:[T ](?<h>\d\d):(?<i>\d\d):(?<s>\d\d)(?:\.(?<fraction>\d+))?(?<zone>Z|[+-][01]\d:[0-5]\d)?)?$/;

/** As `$toDate`, and as `$dateFromString` without a format. A bad string is a `ConversionFailure`. */
export function parseDateString(text: string, zone = UTC): DateTime {
  const reading: FreeReading = new FreeReading(text);
  const iso = ISO_DATE.exec(text);
  if (iso !== null) {
    reading.store(iso.groups!);
    return reading.toDate(reading.checkedDay(), zone);
  }
  if (text.length > MAX_LENGTH) reading.refuse('it is too long');
  const lower = asciiLowerCase(text)
    .replace(/[\u00a0\u202f]/g, ' ')
    .replace(/^[\t-\r ]+|[\t-\r ]+$/g, '');
  for (let at = 0; at < lower.length;) at += readNext(reading, lower, at);
  return reading.toDate(reading.shift.move(reading.checkedDay()), zone, Math.trunc(reading.shift.millis));
}
