import { Doc, DocBuilder, MAX_DOCUMENT_BYTES, bsonSize, compareStrings, utf8Length } from '../../values/index.ts';
import type { Value } from '../../values/index.ts';
import { tokenOf } from './resume-token.ts';
import type { ResumePoint } from './resume-token.ts';

/** What a fragment's `_id` and `splitEvent` take, with room to spare. */
const FRAGMENT_OVERHEAD = 128;

type Entry = [name: string, value: Value];

const sizeOf = ([name, value]: Entry): number => utf8Length(name) + 2 + bsonSize(value, MAX_DOCUMENT_BYTES);

/** An event that is too large, cut between its fields. The small ones come first, so that the first fragment says what happened. */
export function splitEvent(event: Doc, point: ResumePoint): Doc[] {
  if (bsonSize(event, MAX_DOCUMENT_BYTES) <= MAX_DOCUMENT_BYTES) return [event];
  const sized = event
    .without('_id')
    .entries()
    .map((entry) => ({ entry, size: sizeOf(entry) }));
  sized.sort((a, b) => a.size - b.size || compareStrings(a.entry[0], b.entry[0]));
  const groups: Entry[][] = [];
  let room = 0;
  for (const { entry, size } of sized) {
    if (size > room) {
      groups.push([]);
      room = MAX_DOCUMENT_BYTES - FRAGMENT_OVERHEAD;
    }
    groups.at(-1)!.push(entry);
    room -= size;
  }
  return groups.map((entries, index) =>
    new DocBuilder()
      .add('_id', tokenOf({ ...point, fragment: index + 1 }))
      .add('splitEvent', Doc.of({ fragment: index + 1, of: groups.length }))
      .addAll(Doc.fromEntries(entries))
      .build(),
  );
}
