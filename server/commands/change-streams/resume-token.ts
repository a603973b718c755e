import { field } from '../../language/fields.ts';
import type { Field } from '../../language/fields.ts';
import { Binary, Code, Doc, Timestamp, fail } from '../../values/index.ts';

const DATA_NOT_A_STRING = 40647;
const TYPE_BITS_NOT_BINARY = 40648;
const EMPTY_TOKEN = 40649;

/** In the order in which they occur at one place. A `mark` stands before all events of its time. */
const KINDS = ['mark', 'event', 'invalidate'] as const;

/** A place in the stream of all changes. */
export interface ResumePoint {
  readonly time: Timestamp;
  /** Among the changes of one transaction. */
  readonly ordinal: number;
  readonly kind: (typeof KINDS)[number];
  /** From 1, for the parts of an event that was split. */
  readonly fragment?: number;
}

export const markAt = (time: Timestamp): ResumePoint => ({ time, ordinal: 0, kind: 'mark' });

/** Like MongoDB's, a token begins with 82 and the time, which tools read from it, and tokens sort in the order of their events. */
const TOKEN = /^82(.{8})(.{8})(.{8})0([012])(.{8})$/;

const hex = (word: number): string => word.toString(16).toUpperCase().padStart(8, '0');

export function tokenOf({ time, ordinal, kind, fragment = 0 }: ResumePoint): Doc {
  return Doc.of({
    _data: `82${hex(time.seconds)}${hex(time.increment)}${hex(ordinal)}0${KINDS.indexOf(kind)}${hex(fragment)}`,
  });
}

export const resumeToken: Field<ResumePoint> = (value, where) => {
  const token = field.document(value, where);
  const [data, typeBits] = [token.get('_data'), token.get('_typeBits')];
  if (typeof data !== 'string') fail(DATA_NOT_A_STRING, 'Bad resume token: _data is missing or not a string');
  if (data.length % 2 > 0 || /[^\da-f]/i.test(data))
    fail(Code.FailedToParse, 'Bad resume token: _data is not hexadecimal');
  if (typeBits !== undefined && !(typeBits instanceof Binary)) {
    fail(TYPE_BITS_NOT_BINARY, 'Bad resume token: _typeBits is not binary data');
  }
  if (data === '') fail(EMPTY_TOKEN, 'Bad resume token: _data is empty');
  const parts = TOKEN.exec(data) ?? fail(Code.ChangeStreamFatalError, 'The resume token is not one of this server');
  const [seconds, increment, ordinal, kind, fragment] = parts.slice(1).map((part) => Number.parseInt(part, 16));
  return { time: new Timestamp(seconds, increment), ordinal, kind: KINDS[kind], fragment };
};
