// Each server makes up ids, times and resume tokens of its own, and the client only ever sees MongoDB's. This pairs
// them with Mongolet's, so that a pair is no difference and a later command can be put into Mongolet's terms.
import {
  DateTime,
  Doc,
  ObjectId,
  Timestamp,
  ValueMap,
  compareValues,
  isArray,
  valuesIdentical,
} from '../values/index.ts';
import type { MaybeValue, Value } from '../values/index.ts';
import { mentions } from './order.ts';
import type { Leniency } from './values.ts';

const READS_THE_CLOCK = ['$currentDate', '$$NOW', '$$CLUSTER_TIME'];
/** How far apart the two servers may read the time, the skew between their clocks included. */
const CLOCK_TOLERANCE_MS = 5000;

/** Where Mongolet's cluster time stood when MongoDB's stood at `theirs`. */
interface Moment {
  readonly theirs: Timestamp;
  readonly ours: Timestamp;
  /** Mongolet wrote something to get there. */
  readonly wrote: boolean;
}

const isMadeUp = (value: Value): boolean =>
  value instanceof ObjectId || value instanceof DateTime || value instanceof Timestamp;

export class Counterparts implements Leniency {
  private readonly known = new ValueMap<Value>();
  private readonly moments: Moment[] = [];
  private clockWasRead = false;

  /** @param ownId any id that Mongolet generated, which shares its middle bytes with all the others */
  constructor(private readonly ownId: ObjectId) {}

  readonly equivalent = (theirs: Value, ours: Value): boolean => {
    if (theirs instanceof ObjectId && ours instanceof ObjectId) {
      return ours.middle === this.ownId.middle && valuesIdentical(this.known.get(theirs) ?? ours, ours);
    }
    if (theirs instanceof DateTime && ours instanceof DateTime) {
      return this.clockWasRead && Math.abs(Number(theirs.millis) - Number(ours.millis)) <= CLOCK_TOLERANCE_MS;
    }
    if (!(theirs instanceof Timestamp && ours instanceof Timestamp)) return false;
    // A server also fills in an empty timestamp, so one from this run needs no operator to explain it.
    const first = this.moments.at(0);
    return (
      first !== undefined &&
      theirs.seconds >= first.theirs.seconds &&
      ours.seconds >= first.ours.seconds &&
      Math.abs(theirs.seconds - ours.seconds) * 1000 <= CLOCK_TOLERANCE_MS
    );
  };

  readonly paired = (theirs: MaybeValue, ours: MaybeValue): void => {
    if (theirs !== undefined && ours !== undefined) this.known.set(theirs, ours);
  };

  counterpartOf(theirs: Value): MaybeValue {
    return this.known.get(theirs);
  }

  /** The command with Mongolet's ids and times in place of MongoDB's. */
  translate(command: Doc): Doc {
    this.clockWasRead ||= mentions(command, READS_THE_CLOCK);
    const swap = (value: Value): Value => {
      if (isArray(value)) return value.map(swap);
      if (value instanceof Doc) return Doc.from(value.shape, value.values().map(swap));
      return isMadeUp(value) ? (this.known.get(value) ?? value) : value;
    };
    return this.known.size === 0 ? command : (swap(command) as Doc);
  }

  /** Notes both servers' cluster times after a command. */
  advance(theirs: MaybeValue, ours: Timestamp): void {
    const last = this.moments.at(-1);
    if (!(theirs instanceof Timestamp) || (last && compareValues(theirs, last.theirs) < 0)) return;
    const wrote = last !== undefined && compareValues(ours, last.ours) > 0;
    if (wrote || !valuesIdentical(theirs, last?.theirs)) this.moments.push({ theirs, ours, wrote });
  }

  /** The time at which Mongolet held what MongoDB held at `theirs`. */
  snapshotTime(theirs: Timestamp): Timestamp | undefined {
    return this.momentAt(theirs)?.ours;
  }

  /** The time from which Mongolet has the events that MongoDB has from `theirs`. */
  startTime(theirs: Timestamp): MaybeValue {
    const moment = this.momentAt(theirs);
    if (moment === undefined || this.known.has(theirs)) return this.known.get(theirs);
    const { ours } = moment;
    return moment.wrote && valuesIdentical(theirs, moment.theirs)
      ? ours
      : new Timestamp(ours.seconds, ours.increment + 1);
  }

  private momentAt(theirs: Timestamp): Moment | undefined {
    return this.moments.findLast((moment) => compareValues(moment.theirs, theirs) <= 0);
  }
}
