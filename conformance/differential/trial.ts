import type { Difference } from '../../server/compare/index.ts';
import type { Doc } from '../../server/values/index.ts';

export interface DataSet {
  readonly main: readonly Doc[];
  readonly other: readonly Doc[];
  /** On `main`. */
  readonly indexes: readonly Doc[];
}

export interface Trial extends DataSet {
  readonly command: Doc;
}

/** What the two servers did with a trial. */
export interface Outcome {
  readonly trial: Trial;
  /** MongoDB's error code, or 0 for success. */
  readonly expectedCode: number;
  /** Mongolet's. */
  readonly actualCode: number;
  /** The error messages of both. */
  readonly messages: readonly [expected: string, actual: string];
  /** Mongolet's reply. */
  readonly reply: Doc;
  readonly difference: Difference | undefined;
}

/** The code of a command that ended the server or was never answered. */
export const NO_REPLY = -1;

export type Run = (trial: Trial) => Promise<Outcome>;
