import { Code, fail } from '../../../values/index.ts';
import type { StageDefinition } from '../stage.ts';

/** Refused with the code of a MongoDB server that has no search process beside it. */
export const atlasStage: StageDefinition = {
  unstable: true,
  compile: (_argument, _context, name) =>
    fail(Code.SearchNotEnabled, `${name} is an Atlas feature, which Mongolet does not have`),
};
