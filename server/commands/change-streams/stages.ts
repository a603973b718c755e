import { field, parseFields, strictBoolean } from '../../language/fields.ts';
import type { Parsed } from '../../language/fields.ts';
import type { StageContext, StageDefinition, StageTraits } from '../../language/pipeline/stage.ts';
import { INTERNAL_DATABASES, Namespace } from '../../storage/namespace.ts';
import { refuseView } from '../../storage/view.ts';
import { Code, Doc, fail } from '../../values/index.ts';
import type { AggregationHost } from '../aggregate/host.ts';
import { unsupported } from '../crud/fields.ts';
import { ChangeStream } from './change-stream.ts';
import { markAt, resumeToken } from './resume-token.ts';
import type { ResumePoint } from './resume-token.ts';

const NEEDS_REPLICA_SET = 40573;
const TOKEN_AND_TIME = 40674;
const TWO_TOKENS = 50865;
const SPEC_NOT_AN_OBJECT = 6188500;
const SPLIT_SPEC_NOT_EMPTY = 7182800;

const FIELDS = {
  resumeAfter: resumeToken,
  startAfter: resumeToken,
  startAtOperationTime: field.timestamp,
  fullDocument: field.oneOf('default', 'updateLookup', 'whenAvailable', 'required'),
  fullDocumentBeforeChange: field.oneOf('off', 'whenAvailable', 'required'),
  allChangesForCluster: strictBoolean,
  showExpandedEvents: strictBoolean,
  showSystemEvents: unsupported,
  showMigrationEvents: unsupported,
  showRawUpdateDescription: unsupported,
};

type Spec = Parsed<typeof FIELDS>;

const NOT_NESTED: StageTraits['notIn'] = ['facet', 'lookup', 'unionWith', 'view', 'transaction'];

function startOf({ resumeAfter, startAfter, startAtOperationTime }: Spec): ResumePoint | undefined {
  if (resumeAfter && startAfter)
    fail(TWO_TOKENS, "Do not specify both 'resumeAfter' and 'startAfter' in a $changeStream stage");
  const token = resumeAfter ?? startAfter;
  if (token && startAtOperationTime)
    fail(TOKEN_AND_TIME, 'Only one type of resume option is allowed, but multiple were found');
  if (resumeAfter?.kind === 'invalidate') {
    fail(
      Code.InvalidResumeToken,
      "A change stream cannot use 'resumeAfter' with an invalidate event: use 'startAfter'",
    );
  }
  return token ?? (startAtOperationTime && markAt(startAtOperationTime));
}

function checkScope(
  { namespace: { db, collection }, host }: StageContext<AggregationHost>,
  everything?: boolean,
): void {
  if (everything) {
    if (db === 'admin' && collection === undefined) return;
    fail(
      Code.InvalidOptions,
      "A $changeStream with 'allChangesForCluster' needs { aggregate: 1 } on the 'admin' database",
    );
  }
  if (INTERNAL_DATABASES.includes(db))
    fail(Code.InvalidNamespace, `$changeStream may not be opened on the internal ${db} database`);
  if (collection === undefined) return;
  const namespace = new Namespace(db, collection);
  if (namespace.isSystem)
    fail(Code.InvalidNamespace, `$changeStream may not be opened on the internal ${namespace.full} collection`);
  if (host.operation.catalog.isViewLike(namespace)) refuseView(namespace);
}

export const changeStreamStage: StageDefinition<AggregationHost> = {
  position: 'first',
  collectionless: 'also',
  opensChangeStream: true,
  notIn: NOT_NESTED,
  refusedReadConcerns: ['local', 'available', 'linearizable', 'snapshot'],
  compile(argument, context, name) {
    const { operation } = context.host;
    if (!(argument instanceof Doc)) fail(SPEC_NOT_AN_OBJECT, `${name} must take a nested object`);
    const spec = parseFields(argument, FIELDS, name);
    if (operation.engine.settings.replicaSet === undefined) {
      fail(NEEDS_REPLICA_SET, 'The $changeStream stage is only supported on replica sets');
    }
    if (operation.apiStrict && spec.showExpandedEvents !== undefined) {
      fail(Code.APIStrictError, "showExpandedEvents is not allowed with 'apiStrict: true' in API Version 1");
    }
    // One that is out of place is about to be refused for that.
    if (context.isFirstStage && context.within.length === 0) checkScope(context, spec.allChangesForCluster);
    const { fullDocument = 'default', fullDocumentBeforeChange = 'off', showExpandedEvents = false } = spec;
    const { db, collection } = context.namespace;
    const scope = { db: spec.allChangesForCluster ? undefined : db, collection };
    const options = { ...scope, fullDocument, fullDocumentBeforeChange, showExpandedEvents };
    const stream = new ChangeStream(operation.engine, options, startOf(spec));
    operation.tail = stream;
    // Only a cursor knows when to stop reading it.
    return { source: true, run: () => (operation.stats.explaining ? [] : stream.events()) };
  },
};

export const splitLargeEventStage: StageDefinition<AggregationHost> = {
  position: 'last',
  inChangeStream: true,
  notIn: NOT_NESTED,
  compile(argument, { host: { operation }, within }, name) {
    if (!(argument instanceof Doc) || argument.size > 0) fail(SPLIT_SPEC_NOT_EMPTY, `${name} takes an empty object`);
    if (operation.tail instanceof ChangeStream) operation.tail.splitsLargeEvents = true;
    else if (within.length === 0) fail(Code.IllegalOperation, `${name} can only be used in a $changeStream pipeline`);
    // The stream does the splitting, once it has checked the event.
    return [];
  },
};
