import { field, readingNull } from '../../language/fields.ts';
import type { Parsed } from '../../language/fields.ts';
import { compileFindProjection } from '../../language/projection/index.ts';
import { Code, Doc, fail, notImplemented } from '../../values/index.ts';
import { defineCommand } from '../command.ts';
import { collectionName, indexHint } from '../generic-fields.ts';
import type { Operation } from '../operation.ts';
import { applyOnce } from '../sessions/retryable.ts';
import { WRITE_FIELDS, documents, unsupported, updateSpec } from './fields.ts';
import { planDelete, planUpdate } from './statements.ts';
import type { PlannedWrite } from './statements.ts';

const FIELDS = {
  query: field.document,
  sort: field.document,
  fields: field.document,
  remove: field.flag,
  update: readingNull(updateSpec),
  upsert: field.flag,
  new: field.flag,
  arrayFilters: documents,
  hint: indexHint,
  collation: field.document,
  let: field.document,
  sampleId: unsupported,
  ...WRITE_FIELDS,
};

type Arguments = Parsed<typeof FIELDS>;

function checkCombination({ remove, update, upsert, new: returnNew, arrayFilters }: Arguments): void {
  if (!remove && update === undefined) fail(Code.FailedToParse, 'Either an update or remove=true must be specified');
  const excluded = { 'an update': update, 'upsert=true': upsert, 'new=true': returnNew, arrayFilters };
  for (const [what, given] of remove ? Object.entries(excluded) : []) {
    if (given) fail(Code.FailedToParse, `Cannot specify both ${what} and remove=true`);
  }
  if (Array.isArray(update) && arrayFilters)
    fail(Code.FailedToParse, 'Cannot specify arrayFilters and a pipeline update');
}

const usesPositional = (projection: Doc): boolean =>
  projection.entries().some(([name, value]) => name.endsWith('.$') || (value instanceof Doc && usesPositional(value)));

export function planFindAndModify(args: Arguments, operation: Operation): PlannedWrite & { project(doc: Doc): Doc } {
  // The name is read by position, since the command has two spellings.
  const namespace = operation.namespace(collectionName(operation.request.valueAt(0), 'findAndModify')).writable();
  checkCombination(args);
  const { update, fields = Doc.EMPTY } = args;
  const target = { namespace, ...args };
  const statement = { filter: args.query, projected: fields.size > 0, ...args };
  const planned =
    update === undefined
      ? planDelete(operation, target, statement)
      : planUpdate(operation, target, { ...statement, update });
  const { context, filter } = planned.query;
  const requireMetadata = (name: string): void => {
    if (name === 'sortKey') fail(Code.BadValue, 'Cannot use a $meta sortKey projection in findAndModify commands.');
    if (name === 'recordId') notImplemented('$meta recordId in findAndModify');
    context.requireMetadata?.(name);
  };
  const project = compileFindProjection(fields, { ...context, requireMetadata }, filter);
  if (args.new && usesPositional(fields))
    fail(Code.BadValue, 'cannot use a positional projection and return the new document');
  return { project, ...planned };
}

export const findAndModify = defineCommand({
  name: 'findAndModify',
  stable: true,
  aliases: ['findandmodify'],
  writes: true,
  retryable: true,
  allowedInTransaction: true,
  fields: FIELDS,
  async run(args, operation) {
    const { run, project } = planFindAndModify(args, operation);
    const { n, upsertedId, before, after } = await operation.complete(applyOnce(operation, run));
    const value = args.new ? after : before;
    const updatedExisting = args.remove ? undefined : before !== undefined;
    return Doc.of({
      lastErrorObject: Doc.of({ n, updatedExisting, upserted: upsertedId }),
      value: value ? project(value.withMetadata(before?.metadata)) : null,
    });
  },
});
