// A pipeline reads the input and another writes the output; the user's functions run between the two.
import type { QueryContext } from '../../language/context.ts';
import { field, readingNull, required } from '../../language/fields.ts';
import type { Parsed } from '../../language/fields.ts';
import { compilePipeline } from '../../language/pipeline/compile.ts';
import { runStages } from '../../language/pipeline/stage.ts';
import { lazyScript, sourceOf } from '../../language/script/function.ts';
import { PAUSE, mapStream, streamOf } from '../../language/stream.ts';
import type { Stream } from '../../language/stream.ts';
import { INTERNAL_DATABASES, Namespace } from '../../storage/namespace.ts';
import { refuseView } from '../../storage/view.ts';
import { Code, Doc, MAX_DOCUMENT_BYTES, MAX_OPERATOR_BYTES, ValueMap, bsonSize, fail } from '../../values/index.ts';
import type { Value } from '../../values/index.ts';
import { pipelineContext, preparePipeline } from '../aggregate/prepare.ts';
import type { PreparedPipeline } from '../aggregate/prepare.ts';
import { defineCommand } from '../command.ts';
import { collectionName } from '../generic-fields.ts';
import type { Operation } from '../operation.ts';
import { output } from './map-reduce-output.ts';
import type { StoredOutput } from './map-reduce-output.ts';

const LIMIT_NOT_POSITIVE = 15958;
const EMIT_TOO_LARGE = 31292;

const code = (value: Value, where: string): string =>
  sourceOf(value) ?? fail(Code.BadValue, `'${where}' must be of string or code type`);

const FIELDS = {
  map: required(readingNull(code)),
  reduce: required(readingNull(code)),
  finalize: code,
  out: required(output),
  query: field.document,
  sort: field.document,
  limit: field.integer,
  collation: field.document,
  scope: (value: Value) => (value instanceof Doc ? value : fail(Code.BadValue, "'scope' must be an object")),
  bypassDocumentValidation: field.flag,
  // MongoDB has checked the type of these two, and no more, since 4.4.
  jsMode: field.boolean,
  verbose: field.boolean,
};

type Arguments = Parsed<typeof FIELDS>;

/** The first field has two spellings, so it is not among the declared ones. */
const sourceNamespace = (operation: Operation): Namespace =>
  operation.namespace(collectionName(operation.request.valueAt(0), 'mapReduce'));

/** Plans the reading of the input. */
export function prepareMapReduce(args: Arguments, operation: Operation): PreparedPipeline {
  const namespace = sourceNamespace(operation);
  if (operation.catalog.isViewLike(namespace)) refuseView(namespace);
  if ((args.limit ?? 1) <= 0) fail(LIMIT_NOT_POSITIVE, 'The limit specified to mapReduce must be positive');
  const stages = Doc.of({ $match: args.query, $sort: args.sort, $limit: args.limit }).entries();
  const specs = stages.map((stage) => Doc.fromEntries([stage]));
  return preparePipeline(operation, namespace, specs, args);
}

class Job {
  private readonly map;
  private readonly reduce;
  private readonly finalize;

  constructor(
    args: Arguments,
    private readonly context: QueryContext,
  ) {
    this.map = lazyScript(args.map, context);
    this.reduce = lazyScript(args.reduce, context);
    this.finalize = args.finalize === undefined ? undefined : lazyScript(args.finalize, context);
  }

  *run(input: Stream): Stream {
    const groups = new ValueMap<Value[]>(this.context.collator);
    for (const doc of input) {
      if (doc === PAUSE) {
        yield PAUSE;
        continue;
      }
      const emitted = this.map().map(doc);
      if (bsonSize(emitted) > MAX_OPERATOR_BYTES) fail(EMIT_TOO_LARGE, 'Size of emitted values exceeds the limit');
      for (let i = 0; i + 1 < emitted.length; i += 2) {
        const values = groups.get(emitted[i]);
        if (values === undefined) groups.set(emitted[i], [emitted[i + 1]]);
        else values.push(emitted[i + 1]);
      }
    }
    // MongoDB hands the values over last first.
    yield* mapStream(streamOf(groups.keys), (key) => this.result(key, groups.get(key)!.reverse()));
  }

  result(key: Value, values: readonly Value[]): Doc {
    const reduced = this.reduce().call([key, values]);
    return Doc.of({ _id: key, value: this.finalize ? this.finalize().call([key, reduced]) : reduced });
  }
}

function checkConcerns({ out }: Arguments, { generic: { readConcern, writeConcern } }: Operation): void {
  const level = readConcern?.level ?? 'local';
  if (level !== 'local' && level !== 'available')
    fail(Code.InvalidOptions, `mapReduce does not support the read concern '${level}'`);
  if (out === 'inline' && writeConcern) fail(Code.InvalidOptions, 'An inline mapReduce does not support writeConcern');
}

function inlineResults(results: Doc[]): Doc {
  if (bsonSize(results, MAX_DOCUMENT_BYTES) <= MAX_DOCUMENT_BYTES) return Doc.of({ results });
  return fail(Code.BSONObjectTooLarge, 'MapReduce inline results are greater than the allowed 16MB limit');
}

function storing(results: Stream, job: Job, out: StoredOutput, args: Arguments, operation: Operation): Stream {
  const target = Namespace.checked(out.db ?? operation.db, out.collection);
  if (INTERNAL_DATABASES.includes(target.db) && target.db !== operation.db) {
    fail(Code.CommandNotSupported, 'cannot target internal database as output');
  }
  const into = Doc.of({ db: target.db, coll: target.collection });
  const spec = Doc.of(out.mode === 'replace' ? { $out: into } : { $merge: Doc.of({ into, whenMatched: 'replace' }) });
  const { stages } = compilePipeline([spec], pipelineContext(operation, sourceNamespace(operation), args));
  function reducedWithStored(result: Doc): Doc {
    const [key, value] = result.values();
    const stored = operation.catalog.collection(target)?.findById(key);
    return stored === undefined ? result : job.result(key, [stored.get('value') ?? null, value]);
  }
  return runStages(stages, out.mode === 'reduce' ? mapStream(results, reducedWithStored) : results);
}

export const mapReduce = defineCommand({
  name: 'mapReduce',
  aliases: ['mapreduce'],
  reads: true,
  writes: true,
  fields: FIELDS,
  async run(args, operation) {
    const { out, scope } = args;
    checkConcerns(args, operation);
    const input = prepareMapReduce(args, operation);
    if (scope !== undefined) operation.sandbox!.setGlobals(scope);
    const job = new Job(args, { runtime: operation, collator: input.collator, variables: new Map() });
    const results = job.run(input.run());
    if (out === 'inline') return inlineResults(await operation.collect(results));
    await operation.collect(storing(results, job, out, args, operation));
    return Doc.of({
      result: out.db === undefined ? out.collection : Doc.of({ db: out.db, collection: out.collection }),
    });
  },
});
