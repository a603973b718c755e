// The stages that reshape one document at a time. An update's pipeline may hold only these.
import { isNumeric, isTruthy } from '../../../values/index.ts';
import type { Doc, Value } from '../../../values/index.ts';
import type { QueryContext } from '../../context.ts';
import { compileAddFields, compileProjectStage, compileUnset } from '../../projection/index.ts';
import { perDocument } from '../stage.ts';
import type { StageDefinition } from '../stage.ts';
import { compileReplaceRoot, compileReplaceWith } from './replace-root.ts';

export interface Reshaper {
  compile(argument: Value, context: QueryContext, name: string): (doc: Doc) => Doc;
  /** Whether a stage with this argument, which has compiled, leaves the top-level field as it is. */
  keeps?(argument: Value, name: string): boolean;
}

const mentions = (paths: readonly string[], name: string): boolean =>
  paths.some((path) => path === name || path.startsWith(`${name}.`));

const addFields: Reshaper = { compile: compileAddFields, keeps: (spec, name) => !mentions((spec as Doc).keys, name) };

function projectionKeeps(spec: Doc, name: string): boolean {
  const flag = spec.get(name);
  if (typeof flag === 'boolean' || isNumeric(flag)) return isTruthy(flag);
  return name === '_id' && !mentions(spec.keys, name);
}

export const RESHAPERS: ReadonlyMap<string, Reshaper> = new Map(
  Object.entries<Reshaper>({
    $addFields: addFields,
    $project: { compile: compileProjectStage, keeps: (spec, name) => projectionKeeps(spec as Doc, name) },
    $replaceRoot: { compile: compileReplaceRoot },
    $replaceWith: { compile: compileReplaceWith },
    $set: addFields,
    $unset: { compile: compileUnset, keeps: (paths, name) => !mentions([paths].flat() as string[], name) },
  }),
);

export function reshapingStage({ compile, keeps }: Reshaper): StageDefinition {
  return {
    inChangeStream: true,
    compile: (argument, context, name) => ({
      ...perDocument(compile(argument, context, name)),
      keepsField: keeps && ((field) => keeps(argument, field)),
    }),
  };
}
