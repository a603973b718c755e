/*
 * The notations of a free-form date, as regular expressions. Their named groups say what they hold:
 * y, m and d a date, month a month's name, ordinal a day of the year, week and weekday an ISO week date,
 * h, i, s and fraction a time, half am or pm, and zone a time zone.
 */
import { MONTH_NAMES } from './calendar.ts';

const YEAR = '(?<y>\\d{1,4})';
const YYYY = '(?<y>\\d{4})';
const YY = '(?<y>\\d\\d)';
const MONTH = '(?<m>1[0-2]|0?\\d)';
const MM = '(?<m>1[0-2]|0\\d)';
const DAY = '(?<d>3[01]|[0-2]?\\d)(?:st|nd|rd|th)?';
const DD = '(?<d>3[01]|[0-2]\\d)';
const ABBREVIATIONS = `sept|${MONTH_NAMES.map((name) => name.slice(0, 3)).join('|')}`;
const SHORT_NAME = `(?<month>${ABBREVIATIONS})`;
const NAME = `(?<month>${MONTH_NAMES.join('|')}|${ABBREVIATIONS}|VI{0,3}|XI{0,2}|I[VX]|I{1,3})`;
const GAP = '[ .\\t-]*';
const AFTER_DAY = '[,.stndrh\\t ]+';

export const HOUR = '(?<h>2[0-4]|[01]?\\d)';
const HH = '(?<h>2[0-4]|[01]\\d)';
const HOUR_12 = '(?<h>1[0-2]|0?[1-9])';
const MINUTE = '(?<i>[0-5]?\\d)';
const II = '(?<i>[0-5]\\d)';
const SECOND = '(?<s>60|[0-5]?\\d)';
const SS = '(?<s>60|[0-5]\\d)';
export const HALF = '[ \\t]*(?<half>[ap])\\.?m\\.?(?:[ \\t]|$)';
const CLOCK_24 = `t?${HOUR}[:.]${MINUTE}(?:[:.]${SECOND}(?:\\.(?<fraction>\\d+))?)?`;
const CLOCK_12 = `${HOUR_12}[:.]${II}(?:[:.]${SS})?${HALF}`;

const OFFSET_HOURS = '(?:2[0-4]|[01]?\\d)';
const OFFSET = `(?:GMT)?[+-](?:(?:2[0-4]|[01]\\d)(?:[0-5]\\d[0-5]\\d|:[0-5]\\d:[0-5]\\d)|${OFFSET_HOURS}(?::?[0-5]?\\d)?)`;
const MONTH_AND_DAY = `${NAME}${GAP}${DAY}(?:${AFTER_DAY}|$)`;

/** A time without colons; after another time, the same digits are a year. */
export const COMPACT_TIME = `t?${HH}${II}`;

/** Of two that match the same text, the earlier wins. */
export const NOTATIONS = [
  `${HOUR_12}${HALF}`,
  CLOCK_12,
  `${HOUR_12}:${II}:${SS}[:.](?<fraction>\\d+)(?=[ap])${HALF}`,
  `t${HOUR}`,
  CLOCK_24,
  COMPACT_TIME,
  `t?${HH}${II}${SS}`,
  `${MONTH}/${DAY}(?:/${YEAR})?`,
  `(?<y>[+-]\\d{4,19})-${MM}-${DD}`,
  `${YYYY}/${MM}/${DD}/`,
  `${YYYY}/${MONTH}/${DAY}`,
  `${YYYY}-${MONTH}`,
  `${YEAR}-${MONTH}-${DAY}`,
  `${DAY}${GAP}${NAME}[ .-]*${YEAR}`,
  `${DAY}[.\\t-]${MONTH}[.-]${YYYY}`,
  `${DAY}[.\\t]${MONTH}\\.${YY}`,
  `${NAME}${GAP}${YYYY}`,
  `${YYYY}${GAP}${NAME}`,
  `${NAME}${GAP}${DAY}${AFTER_DAY}${YEAR}`,
  MONTH_AND_DAY,
  `${DAY}${GAP}${NAME}`,
  `${YYYY}${MM}${DD}`,
  `${YYYY}${MM}${DD}t${HOUR}:${II}:${SS}`,
  `${YYYY}${MM}${DD}t${HOUR}${MINUTE}${SECOND}`,
  `${YYYY}-${MONTH}-${DAY}t${HOUR}:${MINUTE}:${SECOND}`,
  `${YYYY}-${MM}-${DD}t${HH}:${II}:${SS}\\.(?<fraction>\\d+)`,
  `${YYYY}:${MM}:${DD} ${HH}:${II}:${SS}`,
  `${YYYY}[.-]?(?<ordinal>00[1-9]|0[1-9]\\d|[12]\\d\\d|3[0-5]\\d|36[0-6])`,
  `${YYYY}-?W(?<week>0[1-9]|[1-4]\\d|5[0-3])(?:-?(?<weekday>[0-7]))?`,
  `${SHORT_NAME}-${DD}-${YEAR}`,
  `${YEAR}-${SHORT_NAME}-${DD}`,
  `${DAY}/${SHORT_NAME}/${YYYY}:${HH}:${II}:${SS}[ \\t]+(?<zone>${OFFSET})`,
  YYYY,
  `(?<month>${MONTH_NAMES.join('|')}|${ABBREVIATIONS})`,
  `(?<zone>${OFFSET}|\\(?[a-z]{1,6}\\)?)`,
  MONTH_AND_DAY + CLOCK_12,
  MONTH_AND_DAY + CLOCK_24,
];
