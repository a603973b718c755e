/*
 * What $rankFusion and $scoreFusion share. Each runs named pipelines on the stage's own collection, notes what
 * each pipeline says of each document, and gives every document once, best combined score first.
 */
import {
  Code,
  Doc,
  ValueMap,
  checkFieldName,
  compareStrings,
  fail,
  isNumeric,
  toNumber,
} from '../../../values/index.ts';
import type { Value } from '../../../values/index.ts';
import { field } from '../../fields.ts';
import { compileSort } from '../../sort/index.ts';
import { PAUSE, collect, mapStream, streamOf } from '../../stream.ts';
import type { Stream } from '../../stream.ts';
import type { Pipeline, Stage, StageContext, StageTraits } from '../stage.ts';
import { scoreMetadata } from './normalization.ts';

const WEIGHT_NOT_NUMBER = 13118;
const NEGATIVE_WEIGHT = 9460300;
const TOO_MANY_WEIGHTS = 9460301;
const REPEATED_PIPELINE = 9921000;
const REPEATED_WEIGHT = 9967401;
const UNKNOWN_WEIGHT = 9967500;
const NOT_FIRST = 10170100;

export const FUSION_TRAITS: StageTraits = {
  position: 'first',

  notIn: ['facet'],
  unstable: true,
};

export const isFusion = (spec: Value | undefined): boolean =>
  spec instanceof Doc && (spec.has('$rankFusion') || spec.has('$scoreFusion'));

/** The stages that choose and order documents without changing them. */
const SELECTING: ReadonlySet<string> = new Set(['$match', '$sort', '$skip', '$limit', '$sample', '$geoNear', '$score']);

/** Each of the two stages has codes of its own. */
export interface InputRules {
  readonly empty: number;
  readonly nested: number;
  readonly changesDocuments: number;
  /** Fails unless the pipeline gives what the stage combines. */
  check(pipeline: Pipeline): void;
}

export interface FusionInput {
  readonly name: string;
  readonly weight: number;
  readonly pipeline: Pipeline;
  run(): Stream;
}

function readWeights(weights: Doc, pipelines: Doc): Map<string, number> {
  if (weights.size > pipelines.size) fail(TOO_MANY_WEIGHTS, 'There are more weights than input pipelines');
  const read = new Map<string, number>();
  for (const [name, weight] of weights.entries()) {
    if (!pipelines.has(name)) fail(UNKNOWN_WEIGHT, `The weight '${name}' names no input pipeline`);
    if (read.has(name)) fail(REPEATED_WEIGHT, `The weight '${name}' is given twice`);
    if (!isNumeric(weight)) fail(WEIGHT_NOT_NUMBER, `The weight '${name}' must be a number`);
    if (!(toNumber(weight) >= 0)) fail(NEGATIVE_WEIGHT, `The weight '${name}' must be non-negative`);
    read.set(name, toNumber(weight));
  }
  return read;
}

function compileInput(specs: readonly Doc[], rules: InputRules, context: StageContext): Pipeline {
  const changes = (name: string): never =>
    fail(rules.changesDocuments, `An input pipeline must not change documents, as ${name} does`);
  if (specs.length === 0) fail(rules.empty, 'An input pipeline cannot be empty');
  if (isFusion(specs[0])) fail(rules.nested, 'An input pipeline cannot hold $rankFusion or $scoreFusion');
  // The stages that would otherwise be refused only for not standing first.
  for (const spec of specs) {
    const near = spec.get('$geoNear');
    if (spec.has('$documents')) changes('$documents');
    if (near instanceof Doc && (near.has('distanceField') || near.has('includeLocs'))) changes('this $geoNear');
  }
  const pipeline = context.compilePipeline(specs, { ...context, requireMetadata: undefined });
  rules.check(pipeline);
  for (const { name } of pipeline.steps) if (!SELECTING.has(name)) changes(name);
  return pipeline;
}

/** In the order of their names. */
export function compileInputs(
  pipelines: Doc,
  weights: Doc | undefined,
  rules: InputRules,
  context: StageContext,
): FusionInput[] {
  // Ahead of the check on what the stage stands inside.
  if (!context.isFirstStage) fail(NOT_FIRST, 'A fusion must be the first stage of its pipeline');
  if (pipelines.size === 0) fail(Code.BadValue, 'At least one input pipeline is needed');
  if (new Set(pipelines.keys).size < pipelines.size) fail(REPEATED_PIPELINE, 'Input pipeline names must be unique');
  const compiled = pipelines.entries().map(([name, specs]) => {
    checkFieldName(name);
    return { name, pipeline: compileInput(field.arrayOf(field.document)(specs, name), rules, context) };
  });
  const weightOf = readWeights(weights ?? Doc.EMPTY, pipelines);
  const source = context.host.open(context);
  return compiled
    .sort((a, b) => compareStrings(a.name, b.name))
    .map(({ name, pipeline }) => {
      const plan = source.plan(pipeline.stages);
      return { name, pipeline, weight: weightOf.get(name) ?? 1, run: () => plan.run() };
    });
}

/** @typeParam T what one pipeline says of one document */
export interface Fusion<T> {
  readonly inputs: readonly FusionInput[];
  readonly withDetails: boolean | undefined;
  /** One finding for each of a pipeline's results. */
  assess(results: readonly Doc[], input: FusionInput): T[];
  /** Scores a document, from a finding for each pipeline that gave it. */
  combine(doc: Doc, findings: readonly (T | undefined)[]): Doc;
}

const BEST_FIRST = Doc.of({ score: Doc.of({ $meta: 'score' }), _id: 1 });

export function fusionStage<T>({ inputs, withDetails, assess, combine }: Fusion<T>, context: StageContext): Stage {
  const order = compileSort(BEST_FIRST, { ...context, requireMetadata: undefined });
  return {
    source: true,
    addsMetadata: scoreMetadata(withDetails),
    *run() {
      const found = new ValueMap<{ doc: Doc; findings: (T | undefined)[] }>(context.collator);
      for (const [position, input] of inputs.entries()) {
        const results = yield* collect(input.run());
        assess(results, input).forEach((finding, i) => {
          const id = results[i].get('_id') ?? null;
          if (!found.has(id)) found.set(id, { doc: results[i].withMetadata(undefined), findings: [] });
          found.get(id)!.findings[position] = finding;
        });
        yield PAUSE;
      }
      yield* order.sort(mapStream(streamOf(found.values), ({ doc, findings }) => combine(doc, findings)));
    },
  };
}
