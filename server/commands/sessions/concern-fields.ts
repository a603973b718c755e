// The fields by which a command says how it wants to read and write.
import { field, readingNull, required } from '../../language/fields.ts';
import type { Field } from '../../language/fields.ts';
import { Code, Doc, INT32_MAX, fail, isNumeric, toNumber } from '../../values/index.ts';
import type { DateTime, Timestamp } from '../../values/index.ts';

export const MAX_MEMBERS = 50;

const provenance = field.oneOf(
  'clientSupplied',
  'implicitDefault',
  'customDefault',
  'getLastErrorDefaults',
  'internalWriteDefault',
);

const readConcernFields = field.struct({
  level: field.oneOf('local', 'available', 'majority', 'linearizable', 'snapshot'),
  afterClusterTime: readingNull(field.timestamp),
  atClusterTime: readingNull(field.timestamp),
  afterOpTime: field.struct({ ts: required(field.timestamp), t: required(field.number) }),
  provenance,
});

export type ReadConcern = ReturnType<typeof readConcernFields>;

export const readConcern: Field<ReadConcern> = (value, where) => {
  const concern = readConcernFields(value, where);
  const { level, afterClusterTime, atClusterTime, afterOpTime } = concern;
  const refuse = (message: string): never => fail(Code.InvalidOptions, message);
  if ([afterClusterTime, atClusterTime, afterOpTime].filter(Boolean).length > 1) {
    refuse('Only one of afterClusterTime, atClusterTime and afterOpTime can be set');
  }
  if (afterClusterTime && (level === 'available' || level === 'linearizable')) {
    refuse('afterClusterTime field can be set only if level is equal to majority, local, or snapshot');
  }
  if (atClusterTime && level !== 'snapshot')
    refuse('atClusterTime field can be set only if level is equal to snapshot');
  if (afterOpTime && level === 'snapshot') refuse('afterOpTime cannot be set if level is equal to snapshot');
  if ((afterClusterTime ?? atClusterTime)?.seconds === 0) refuse('A cluster time cannot be a null timestamp');
  return concern;
};

/** A number of members, the name of a mode, or numbers of members by tag. */
const w = readingNull<number | string | Doc>((value) => {
  if (value === null) return '';
  if (typeof value === 'string') return value;
  if (value instanceof Doc && value.size > 0 && value.values().every(isNumeric)) return value;
  if (!isNumeric(value)) return fail(Code.FailedToParse, 'w has to be a number, a string, or an object of numbers');
  const members = Math.trunc(toNumber(value));
  if (members >= 0 && members <= MAX_MEMBERS) return members;
  return fail(Code.FailedToParse, `w has to be a non-negative number and not greater than ${MAX_MEMBERS}`);
});

/** MongoDB reads anything but a number as 0. */
const wtimeout: Field<number> = (value, where) => {
  const milliseconds = isNumeric(value) ? field.integer(value, where) : 0;
  if (milliseconds > INT32_MAX) fail(Code.FailedToParse, 'wtimeout must fit a 32-bit integer');
  return Math.max(milliseconds, -1);
};

const writeConcernFields = field.struct({
  w,
  j: field.flag,
  fsync: field.flag,
  wtimeout,
  provenance,
  // What is left of `getLastError`, which MongoDB passes over too.
  getLastError: field.any,
  getlasterror: field.any,
  wOpTime: field.any,
  wElectionId: field.any,
});

export type WriteConcern = Partial<ReturnType<typeof writeConcernFields>>;

export const writeConcern: Field<WriteConcern> = (value, where) => {
  const concern = writeConcernFields(value, where);
  return concern.j && concern.fsync ? fail(Code.FailedToParse, 'fsync and j options cannot be used together') : concern;
};

/** What `setDefaultRWConcern` has set. */
export interface DefaultConcerns {
  readonly readLevel?: string;
  readonly write?: WriteConcern;
  readonly updateOpTime?: Timestamp;
  readonly updateWallClockTime?: DateTime;
}

const READ_MODES = ['primary', 'primaryPreferred', 'secondary', 'secondaryPreferred', 'nearest'];
const MIN_STALENESS_SECONDS = 90;
const tagSets = field.arrayOf(field.document);

/** It guides the choice of a server, which the client has made by now, so it is only checked. */
export const readPreference: Field<Doc> = (value, where) => {
  const preference = field.document(value, where);
  const given = preference.get('mode') ?? fail(Code.NoSuchKey, 'Missing expected field "mode"');
  const mode = field.string(given, `${where}.mode`);
  if (!READ_MODES.includes(mode)) fail(Code.BadValue, `'${mode}' is not a read preference mode`);
  if (preference.size === 1) return preference;
  const tags = tagSets(preference.get('tags') ?? [], `${where}.tags`);
  const staleness = field.integerIn(0)(preference.get('maxStalenessSeconds') ?? 0, `${where}.maxStalenessSeconds`);
  if (mode === 'primary' && (staleness > 0 || tags.some(({ size }) => size > 0))) {
    fail(Code.BadValue, 'The primary read preference takes neither tags nor maxStalenessSeconds');
  }
  if (staleness > 0 && staleness < MIN_STALENESS_SECONDS) {
    fail(Code.MaxStalenessOutOfRange, `maxStalenessSeconds cannot be less than ${MIN_STALENESS_SECONDS}`);
  }
  return preference;
};
