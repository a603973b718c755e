export { formatIsoDate } from './format.ts';
export { parseDateString } from './parse.ts';
export { addUnits, parseTimeUnit, truncateDate, unitMillis, unitsBetween } from './units.ts';
export type { TimeUnit } from './units.ts';
