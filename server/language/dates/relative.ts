// The relative phrases of a free-form date: `+2 days`, `next friday`, `last day of`, `3 weeks ago`.
import { HOUR, MINUTE, MONDAY, SECOND, WEEKDAY_NAMES } from './calendar.ts';
import { calendarDate, dayNumber, modulo, startOfWeek, weekdayOf } from './calendar.ts';

type Amount = 'millis' | 'days' | 'workdays' | 'months';

const UNITS: readonly (readonly [spelling: string, amount: Amount, size: number])[] = [
  ['(?:millisecond|msec)s?|ms', 'millis', 1],
  ['(?:microsecond|[uµ]sec)s?|µs', 'millis', 1 / 1000],
  ['sec(?:ond)?s?', 'millis', SECOND],
  ['min(?:ute)?s?', 'millis', MINUTE],
  ['hours?', 'millis', HOUR],
  ['days?', 'days', 1],
  ['weekdays?', 'workdays', 1],
  ['weeks?', 'days', 7],
  ['forth?nights?', 'days', 14],
  ['months?', 'months', 1],
  ['years?', 'months', 12],
];
const ORDINALS = 'this first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth'.split(' ');

// Sources of regular expressions.
export const WEEKDAY = `${WEEKDAY_NAMES.join('s?|')}s?|tues|wednes|thurs?|sun|mon|tue|wed|thu|fri|sat`;
export const UNIT = `${UNITS.map(([spelling]) => spelling).join('|')}|${WEEKDAY}`;
export const ORDINAL = `${ORDINALS.join('|')}|eight|next|last|previous`;

export function ordinalNumber(word: string): number {
  if (word === 'next') return 1;
  return word === 'last' || word === 'previous' ? -1 : ORDINALS.findIndex((known) => known.startsWith(word));
}

export const weekdayNumber = (word: string): number =>
  WEEKDAY_NAMES.findIndex((name) => name.startsWith(word.slice(0, 3)));

/** Counts Monday to Friday only. */
function addWorkdays(start: number, count: number): number {
  const monday = startOfWeek(start, MONDAY);
  // A weekend counts as its Friday when going forward, and as the next Monday otherwise.
  const position = Math.min(start - monday, count > 0 ? 4 : 5) + count;
  return monday + Math.floor(position / 5) * 7 + modulo(position, 5);
}

export class Shift {
  millis = 0;
  days = 0;
  months = 0;
  workdays: number | undefined = undefined;
  weekday: number | undefined = undefined;
  /** Where the weekday is looked for: from the date itself, after it, or in its week (Monday to Sunday). */
  search: 'from' | 'after' | 'week' = 'from';
  /** For `second friday of`: whether to search from this month's start (0) or the next one's (1). */
  monthStart: 0 | 1 | undefined = undefined;
  edgeOfMonth: 'first' | 'last' | undefined = undefined;

  /** @param unit in lower case; it may be a weekday */
  add(count: number, unit: string): void {
    const known = UNITS.find(([spelling]) => new RegExp(`^(?:${spelling})$`).test(unit));
    if (known === undefined) {
      this.weekday = weekdayNumber(unit);
      this.days += (count > 0 ? count - 1 : count) * 7;
    } else {
      const [, amount, size] = known;
      this[amount] = (this[amount] ?? 0) + count * size;
    }
  }

  /** For `ago`. */
  reverse(): void {
    this.millis *= -1;
    this.days *= -1;
    this.months *= -1;
    this.workdays &&= -this.workdays;
  }

  /** Moves a day number. Unlike in `$dateAdd`, a day that a month lacks runs over into the next. */
  move(start: number): number {
    let { months } = this;
    let moved = start;
    if (this.monthStart !== undefined) {
      const { year, month } = calendarDate(start);
      moved = dayNumber(year, month + months + this.monthStart, 1);
      months = 0;
    }
    const { year, month, day } = calendarDate(this.toWeekday(moved));
    if (this.edgeOfMonth === undefined) moved = dayNumber(year, month + months, day + this.days);
    else
      moved =
        this.edgeOfMonth === 'first' ? dayNumber(year, month + months, 1) : dayNumber(year, month + months + 1, 0);
    return this.workdays === undefined ? moved : addWorkdays(moved, this.workdays);
  }

  private toWeekday(day: number): number {
    if (this.weekday === undefined) return day;
    let from = day;
    if (this.search === 'week') from = startOfWeek(day, MONDAY);
    else if (this.search === 'after' && this.days >= 0) from++;
    return from + modulo(this.weekday - weekdayOf(from), 7);
  }
}
