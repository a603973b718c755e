import { fail } from '../../values/index.ts';
import type { DateTime } from '../../values/index.ts';
import { MINUTE, MONTH_NAMES, PARTS, splitMillis } from './calendar.ts';
import type { WallTime } from './calendar.ts';
import { UTC } from './zones.ts';
import type { TimeZone } from './zones.ts';

const UNMATCHED_PERCENT = 18535;
const UNKNOWN_SPECIFIER = 18536;
const YEAR_OUT_OF_RANGE = 18537;

/** Splits a format into its literal text and, for each `%` specifier, the entry of the table. */
export function splitFormat<T>(format: string, specifiers: ReadonlyMap<string, T>): (string | T)[] {
  const pieces: (string | T)[] = [];
  let start = 0;
  for (let at = format.indexOf('%'); at >= 0; at = format.indexOf('%', start)) {
    if (at > start) pieces.push(format.slice(start, at));
    const letter = format.at(at + 1) ?? fail(UNMATCHED_PERCENT, "Unmatched '%' at end of format string");
    const piece = letter === '%' ? letter : specifiers.get(letter);
    pieces.push(piece ?? fail(UNKNOWN_SPECIFIER, `Invalid format character '%${letter}' in format string`));
    start = at + 2;
  }
  if (start < format.length) pieces.push(format.slice(start));
  return pieces;
}

type Writer = (wall: WallTime, offset: number) => string;

const padded = (number: number, width: number): string => String(number).padStart(width, '0');

function digits(part: (wall: WallTime) => number, width: number): Writer {
  return (wall) => {
    const number = part(wall);
    if (number < 0 || number > 9999) fail(YEAR_OUT_OF_RANGE, `Only years 0 to 9999 can be formatted, not ${number}`);
    return padded(number, width);
  };
}

const monthName = (wall: WallTime): string => MONTH_NAMES[PARTS.month(wall) - 1];

function hoursAndMinutes(_wall: WallTime, offset: number): string {
  const minutes = Math.floor(Math.abs(offset) / MINUTE);
  return (offset < 0 ? '-' : '+') + padded(Math.floor(minutes / 60), 2) + padded(minutes % 60, 2);
}

const WRITERS = new Map<string, Writer>([
  ['b', (wall) => monthName(wall).slice(0, 3)],
  ['B', monthName],
  ['d', digits(PARTS.dayOfMonth, 2)],
  ['G', digits(PARTS.isoWeekYear, 4)],
  ['H', digits(PARTS.hour, 2)],
  ['j', digits(PARTS.dayOfYear, 3)],
  ['L', digits(PARTS.millisecond, 3)],
  ['m', digits(PARTS.month, 2)],
  ['M', digits(PARTS.minute, 2)],
  ['S', digits(PARTS.second, 2)],
  ['u', digits(PARTS.isoDayOfWeek, 1)],
  ['U', digits(PARTS.week, 2)],
  ['V', digits(PARTS.isoWeek, 2)],
  ['w', digits(PARTS.dayOfWeek, 1)],
  ['Y', digits(PARTS.year, 4)],
  ['z', hoursAndMinutes],
  ['Z', (_wall, offset) => String(Math.trunc(offset / MINUTE))],
]);

export type DateFormatter = (date: DateTime, zone: TimeZone) => string;

/** Checks a format of `$dateToString`. */
export function compileDateFormat(format: string): DateFormatter {
  const pieces = splitFormat(format, WRITERS);
  return ({ millis }, zone) => {
    const offset = zone.offsetAt(millis);
    const wall = splitMillis(millis, offset);
    let text = '';
    for (const piece of pieces) text += typeof piece === 'string' ? piece : piece(wall, offset);
    return text;
  };
}

const formatWallTime = compileDateFormat('%Y-%m-%dT%H:%M:%S.%L');

/** As in `2024-06-15T10:30:45.123Z`; only UTC has the `Z`. It fails outside the years 0 to 9999. */
export function formatIsoDate(date: DateTime, zone = UTC): string {
  return formatWallTime(date, zone) + (zone === UTC ? 'Z' : '');
}
