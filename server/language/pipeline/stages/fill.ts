// $fill is a shorthand: its methods become a $setWindowFields, and its values an $addFields after that.
import { Doc, fail } from '../../../values/index.ts';
import type { MaybeValue, Value } from '../../../values/index.ts';
import type { QueryContext } from '../../context.ts';
import { field, parseFields, parseStageFields, required, skippingNulls, wrongType } from '../../fields.ts';
import type { Field } from '../../fields.ts';
import { compileAddFields } from '../../projection/index.ts';
import { perDocument } from '../stage.ts';
import type { Stage, StageDefinition } from '../stage.ts';
import { compileWindowFields } from './set-window-fields.ts';

const RULE_NOT_DOCUMENT = 6050200;
const METHOD_AND_VALUE = 6050201;
const UNKNOWN_METHOD = 6050202;
const EMPTY_OUTPUT = 6050203;
const TWO_PARTITIONINGS = 6050204;

const stringOrDocument: Field<Value> = (value, where) =>
  typeof value === 'string' || value instanceof Doc ? value : wrongType(value, where, '[string, object]');

const FIELDS = {
  partitionBy: stringOrDocument,
  partitionByFields: skippingNulls(field.arrayOf(field.string)),
  sortBy: field.document,
  output: required(field.document),
};
const RULE = { method: field.string, value: field.any };

const METHODS: ReadonlyMap<string, string> = new Map([
  ['linear', '$linearFill'],
  ['locf', '$locf'],
]);

function partitionExpression(partitionBy: MaybeValue, paths: readonly string[] | undefined): MaybeValue {
  if (paths === undefined) return partitionBy;
  if (partitionBy !== undefined) fail(TWO_PARTITIONINGS, "$fill takes 'partitionBy' or 'partitionByFields', not both");
  return Doc.fromEntries(
    paths.map((path, index) => [path === '' || path.startsWith('$') ? path : String(index), `$${path}`]),
  );
}

export function compileFill(argument: Value, context: QueryContext, name: string): Stage[] {
  const { partitionBy, partitionByFields, sortBy, output } = parseStageFields(argument, FIELDS, name);
  if (output.size === 0) fail(EMPTY_OUTPUT, `The 'output' of ${name} needs at least one field`);
  const partition = partitionExpression(partitionBy, partitionByFields);
  const byMethod: [string, Value][] = [];
  const byValue: [string, Value][] = [];
  for (const [path, rule] of output.entries()) {
    if (!(rule instanceof Doc)) fail(RULE_NOT_DOCUMENT, `Each field in the 'output' of ${name} must be an object`);
    const { method, value } = parseFields(rule, RULE, name);
    if (method !== undefined) {
      if (value !== undefined) fail(METHOD_AND_VALUE, `'${path}' can be filled by a 'method' or a 'value', not both`);
      const windowFunction = METHODS.get(method) ?? fail(UNKNOWN_METHOD, 'Method must be either locf or linear');
      byMethod.push([path, Doc.fromEntries([[windowFunction, `$${path}`]])]);
    } else if (value !== undefined) {
      byValue.push([path, Doc.of({ $ifNull: [`$${path}`, value] })]);
    }
  }
  const stages: Stage[] = [];
  if (byMethod.length > 0) {
    stages.push(compileWindowFields({ partitionBy: partition, sortBy, output: Doc.fromEntries(byMethod) }, context));
  }
  if (byValue.length > 0) stages.push(perDocument(compileAddFields(Doc.fromEntries(byValue), context, name)));
  return stages;
}

export const fillStage: StageDefinition = { inChangeStream: 'ifPerDocument', compile: compileFill };
