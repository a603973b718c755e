/*
 * The proleptic Gregorian calendar. BSON dates span 584 million years, far beyond JavaScript's `Date` and
 * beyond what a double counts exactly in milliseconds. So a reading of the clock is split into a day
 * number and a time of day, both of which are small, and only joining them again may need a bigint.
 */

export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

/** The calendar, weekdays included, repeats every 400 years. */
export const DAYS_PER_CYCLE = 146_097;

export const MONTH_NAMES =
  'January February March April May June July August September October November December'.split(' ');
export const WEEKDAY_NAMES = 'sunday monday tuesday wednesday thursday friday saturday'.split(' ');
export const MONDAY = 1;
const THURSDAY = 4;

/** Milliseconds since the epoch; exact in either form. */
export type Millis = number | bigint;

/** What a wall clock shows. */
export interface WallTime {
  /** Days since 1970-01-01. */
  readonly day: number;
  /** Milliseconds since midnight. */
  readonly time: number;
}

export interface CalendarDate {
  readonly year: number;
  /** From 1. */
  readonly month: number;
  readonly day: number;
}

/** Never negative, unlike `%`. */
export const modulo = (value: number, divisor: number): number => value - Math.floor(value / divisor) * divisor;

export function splitMillis(millis: Millis, offset: number): WallTime {
  const rest = typeof millis === 'number' ? millis % DAY : Number(millis % BigInt(DAY));
  const days = typeof millis === 'number' ? (millis - rest) / DAY : Number(millis / BigInt(DAY));
  const carry = Math.floor((rest + offset) / DAY);
  return { day: days + carry, time: rest + offset - carry * DAY };
}

/** `time` may be negative, or longer than a day. */
export function joinMillis(day: number, time: number): Millis {
  const millis = day * DAY + time;
  return Number.isSafeInteger(millis) ? millis : BigInt(day) * BigInt(DAY) + BigInt(time);
}

export function addMillis(a: Millis, b: Millis): Millis {
  if (typeof a === 'number' && typeof b === 'number' && Number.isSafeInteger(a + b)) return a + b;
  return BigInt(a) + BigInt(b);
}

const leapDaysThrough = (year: number): number =>
  Math.floor(year / 4) - Math.floor(year / 100) + Math.floor(year / 400);
const startOfYear = (year: number): number => (year - 1970) * 365 + leapDaysThrough(year - 1) - leapDaysThrough(1969);
const isLeap = (year: number): boolean => year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);

const DAYS_BEFORE_MONTH = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365];
const daysBefore = (year: number, monthIndex: number): number =>
  DAYS_BEFORE_MONTH[monthIndex] + (monthIndex > 1 && isLeap(year) ? 1 : 0);

/** A month or a day out of its range carries over. */
export function dayNumber(year: number, month: number, day: number): number {
  const carried = year + Math.floor((month - 1) / 12);
  return startOfYear(carried) + daysBefore(carried, modulo(month - 1, 12)) + day - 1;
}

export function daysInMonth(year: number, month: number): number {
  return dayNumber(year, month + 1, 1) - dayNumber(year, month, 1);
}

function yearOf(day: number): number {
  const estimate = 1970 + Math.floor((day * 400) / DAYS_PER_CYCLE);
  if (day < startOfYear(estimate)) return estimate - 1;
  return day < startOfYear(estimate + 1) ? estimate : estimate + 1;
}

export function calendarDate(day: number): CalendarDate {
  const year = yearOf(day);
  const elapsed = day - startOfYear(year);
  let index = elapsed >> 5;
  if (elapsed >= daysBefore(year, index + 1)) index++;
  return { year, month: index + 1, day: elapsed - daysBefore(year, index) + 1 };
}

/** 0 is Sunday. */
export const weekdayOf = (day: number): number => modulo(day + THURSDAY, 7);

/** The last day, up to this one, that falls on the weekday. */
export const startOfWeek = (day: number, weekday: number): number => day - modulo(weekdayOf(day) - weekday, 7);

/** Week 1 is the week of 4 January, and its day 1 is Monday. Both carry over. */
export function isoDayNumber(year: number, week: number, weekday: number): number {
  return startOfWeek(dayNumber(year, 1, 4), MONDAY) + (week - 1) * 7 + weekday - 1;
}

const dayOfYear = (day: number): number => day - startOfYear(yearOf(day)) + 1;
/** An ISO week belongs to the year of its Thursday. */
const thursdayOf = (day: number): number => startOfWeek(day, MONDAY) + THURSDAY - MONDAY;

/** The parts of a date, under the names of the operators that give them. */
export const PARTS = {
  year: ({ day }) => yearOf(day),
  month: ({ day }) => calendarDate(day).month,
  dayOfMonth: ({ day }) => calendarDate(day).day,
  dayOfYear: ({ day }) => dayOfYear(day),
  dayOfWeek: ({ day }) => weekdayOf(day) + 1,
  week: ({ day }) => Math.floor((dayOfYear(day) + 6 - weekdayOf(day)) / 7),
  isoWeekYear: ({ day }) => yearOf(thursdayOf(day)),
  isoWeek: ({ day }) => Math.ceil(dayOfYear(thursdayOf(day)) / 7),
  isoDayOfWeek: ({ day }) => weekdayOf(day) || 7,
  hour: ({ time }) => Math.floor(time / HOUR),
  minute: ({ time }) => Math.floor(time / MINUTE) % 60,
  second: ({ time }) => Math.floor(time / SECOND) % 60,
  millisecond: ({ time }) => time % SECOND,
} satisfies Record<string, (wall: WallTime) => number>;
