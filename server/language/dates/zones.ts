/*
 * Time zones. `Intl` holds the IANA rules but answers only by formatting a date, which is slow. So each
 * zone remembers its offsets span by span. A span is shorter than the time between any two changes of a
 * zone's clocks, so it holds at most one, which is found by bisection.
 */
import { fail } from '../../values/index.ts';
import type { DateTime } from '../../values/index.ts';
import { DAY, DAYS_PER_CYCLE, HOUR, MINUTE, SECOND, joinMillis, modulo, splitMillis } from './calendar.ts';
import type { Millis, WallTime } from './calendar.ts';

const UNKNOWN_TIME_ZONE = 40485;

export interface TimeZone {
  /** Milliseconds east of UTC. */
  offsetAt(millis: Millis): number;
}

export const fixedZone = (offset: number): TimeZone => (offset === 0 ? UTC : { offsetAt: () => offset });

/** `UTC` and an offset of zero are this very object. */
export const UTC: TimeZone = { offsetAt: () => 0 };

const SPAN = 6 * DAY;
const MAX_CACHED_SPANS = 16_384;
const CYCLE = DAYS_PER_CYCLE * DAY;
/** No zone has a rule before the first, and every zone repeats with the calendar after the second. */
const BEFORE_ALL_RULES = Date.UTC(1800, 0);
const AFTER_ALL_RULES = Date.UTC(2100, 0);

interface Span {
  readonly before: number;
  readonly change: number;
  readonly after: number;
}

/** @param text a sign, then hours and optionally minutes and seconds, with colons */
export function parseOffset(text: string): number {
  const [hours, minutes = 0, seconds = 0] = text.slice(1).split(':').map(Number);
  const size = hours * HOUR + minutes * MINUTE + seconds * SECOND;
  return text.startsWith('+') ? size : 0 - size;
}

class NamedZone implements TimeZone {
  private readonly spans = new Map<number, Span>();

  constructor(private readonly format: Intl.DateTimeFormat) {}

  offsetAt(millis: Millis): number {
    let at = Math.max(Number(millis), BEFORE_ALL_RULES);
    if (at > AFTER_ALL_RULES) at = AFTER_ALL_RULES + modulo(at - AFTER_ALL_RULES, CYCLE);
    const index = Math.floor(at / SPAN);
    const span = this.spans.get(index) ?? this.measure(index);
    return at < span.change ? span.before : span.after;
  }

  private measure(index: number): Span {
    let low = index * SPAN;
    let change = low + SPAN;
    const before = this.lookUp(low);
    const after = this.lookUp(change);
    while (before !== after && change - low > SECOND) {
      const middle = low + Math.floor((change - low) / (2 * SECOND)) * SECOND;
      if (this.lookUp(middle) === before) low = middle;
      else change = middle;
    }
    if (this.spans.size >= MAX_CACHED_SPANS) this.spans.clear();
    const span = { before, change, after };
    this.spans.set(index, span);
    return span;
  }

  private lookUp(at: number): number {
    return parseOffset(this.format.format(at).split('GMT')[1]);
  }
}

/** The words of IANA's names that are not spelt with one capital at the start. */
const IRREGULAR_WORDS = `ACT BajaNorte BajaSur CDT CET CHAT CST ComodRivadavia DeNoronha DumontDUrville EDT EET EST
  EasterIsland GB GMT HST IN LHI MDT MET MST McMurdo NSW NZ PDT PRC PST ROC ROK SU UCT US UTC WET au es of`.split(
  /\s+/,
);
/** `Intl` also knows these, and three-letter names such as `PST`, which are not IANA's. */
const NOT_IANA = /^(?:SystemV|US\/Pacific-New$|Canada\/East-|(?!CET|EET|EST|GMT|HST|MET|MST|PRC|RO|U|WET)\w{3}$)/i;

/** MongoDB's names are case-sensitive, and those of `Intl` are not. */
function isSpeltAsIana(name: string): boolean {
  const isWellSpelt = (word: string): boolean => {
    const irregular = IRREGULAR_WORDS.find((known) => known.toLowerCase() === word.toLowerCase());
    return irregular === undefined ? /^(?:[A-Z][a-z]*)?$/.test(word) : word === irregular;
  };
  return /^[A-Z][\w/+-]{1,40}$/.test(name) && !NOT_IANA.test(name) && name.split(/[^a-z]/i).every(isWellSpelt);
}

/** Holds real zones only, so it is bounded. */
const NAMED_ZONES = new Map<string, TimeZone>([
  ['UTC', UTC],
  // IANA's zone for a machine that has not been given one.
  ['Factory', { offsetAt: () => 0 }],
]);

function loadZone(name: string): TimeZone | undefined {
  if (!isSpeltAsIana(name)) return undefined;
  let format: Intl.DateTimeFormat;
  try {
    format = new Intl.DateTimeFormat('en-US', { timeZone: name, timeZoneName: 'longOffset', second: 'numeric' });
  } catch {
    return undefined;
  }
  const zone = new NamedZone(format);
  NAMED_ZONES.set(name, zone);
  return zone;
}

/** @param name an IANA name, or an offset: `+hh`, `+hhmm` or `+hh:mm` */
export function parseTimeZone(name: string): TimeZone {
  const known = NAMED_ZONES.get(name);
  if (known !== undefined) return known;
  const offset = /^([+-]\d\d)(?::?(\d\d))?$/.exec(name);
  if (offset !== null) return fixedZone(parseOffset(`${offset[1]}:${offset[2] ?? 0}`));
  return loadZone(name) ?? fail(UNKNOWN_TIME_ZONE, `unrecognized time zone identifier: "${name}"`);
}

export function wallTime({ millis }: DateTime, zone: TimeZone): WallTime {
  return splitMillis(millis, zone.offsetAt(millis));
}

/**
 * When the zone's clocks show this day and time. A time that they skip moves forward by the gap.
 * @param preferred the offset to choose for a time that they show twice; otherwise it is the later one
 */
export function instantOf(day: number, time: number, zone: TimeZone, preferred?: number): Millis {
  const wall = day * DAY + time;
  const before = zone.offsetAt(wall - DAY);
  const after = zone.offsetAt(wall + DAY);
  const holds = (offset: number): boolean => zone.offsetAt(wall - offset) === offset;
  const earlier = before === after || !holds(after) || (before === preferred && holds(before));
  return joinMillis(day, time - (earlier ? before : after));
}
