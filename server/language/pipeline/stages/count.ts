import { Doc, fail, narrowestInteger } from '../../../values/index.ts';
import { lengthOf } from '../../stream.ts';
import type { StageDefinition } from '../stage.ts';

const NOT_A_STRING = 40156;
const EMPTY_NAME = 40157;
const DOLLAR_PREFIX = 40158;
const NULL_BYTE = 40159;
const DOT_IN_NAME = 40160;
const NAMED_ID = 9039800;

export const countStage: StageDefinition = {
  dropsMetadata: true,
  compile(name) {
    if (typeof name !== 'string') fail(NOT_A_STRING, 'the count field must be a non-empty string');
    if (name === '') fail(EMPTY_NAME, 'the count field must be a non-empty string');
    if (name.startsWith('$')) fail(DOLLAR_PREFIX, 'the count field cannot be a $-prefixed path');
    if (name.includes('\0')) fail(NULL_BYTE, 'the count field cannot contain a null byte');
    if (name.includes('.')) fail(DOT_IN_NAME, "the count field cannot contain '.'");
    if (name === '_id') fail(NAMED_ID, "the count field cannot be '_id'");
    return {
      *run(input) {
        const count = yield* lengthOf(input);
        if (count > 0) yield Doc.EMPTY.with(name, narrowestInteger(count));
      },
    };
  },
};
