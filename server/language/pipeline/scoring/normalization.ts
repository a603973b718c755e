import { Code, Double, fail, isNumeric, toNumber, typeName } from '../../../values/index.ts';
import type { Doc, MaybeValue } from '../../../values/index.ts';
import { field } from '../../fields.ts';

export const normalizationField = field.oneOf('none', 'sigmoid', 'minMaxScaler');
export type Normalization = ReturnType<typeof normalizationField>;

/** @param all every score that will be normalized; only `minMaxScaler` looks at them */
export function normalizer(method: Normalization, all: readonly number[]): (score: number) => number {
  if (method === 'none') return (score) => score;
  if (method === 'sigmoid') return (score) => 1 / (1 + Math.exp(-score));
  const min = all.reduce((a, b) => Math.min(a, b), Infinity);
  const max = all.reduce((a, b) => Math.max(a, b), -Infinity);
  return (score) => (max === min ? 0 : (score - min) / (max - min));
}

export function asScore(value: MaybeValue): number {
  return isNumeric(value)
    ? toNumber(value)
    : fail(Code.TypeMismatch, `A score must be a number, not ${typeName(value)}`);
}

export const scoreMetadata = (withDetails: boolean | undefined): string[] =>
  withDetails ? ['score', 'scoreDetails'] : ['score'];

export function scored(doc: Doc, score: number, scoreDetails: Doc | undefined): Doc {
  return doc.withMetadata({ ...doc.metadata, score: new Double(score), scoreDetails });
}
