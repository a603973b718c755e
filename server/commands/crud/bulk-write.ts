// The `bulkWrite` command: statements of any kind, on any collections, with their results in a cursor.
import { field, readingNull, required } from '../../language/fields.ts';
import type { Field } from '../../language/fields.ts';
import { streamOf } from '../../language/stream.ts';
import { Namespace } from '../../storage/namespace.ts';
import { Code, Doc, DocBuilder, ServerError, fail } from '../../values/index.ts';
import { defineCommand } from '../command.ts';
import { cursorReply } from '../cursor-reply.ts';
import { FAILED, SUCCEEDED } from '../replies.ts';
import { runBatch, withError } from './batch.ts';
import type { Outcome } from './batch.ts';
import { DELETE_OPTIONS } from './delete.ts';
import { WRITE_FIELDS, unsupported, updateSpec } from './fields.ts';
import { runInsert } from './insert.ts';
import { planDelete, planUpdate } from './statements.ts';
import type { DeleteStatement, UpdateStatement } from './statements.ts';
import { UPDATE_OPTIONS } from './update.ts';

/** `namespace` is an index into `nsInfo`. */
type BulkStatement = { readonly namespace: number } & (
  | { readonly kind: 'insert'; readonly document: Doc }
  | ({ readonly kind: 'update' } & UpdateStatement)
  | ({ readonly kind: 'delete' } & DeleteStatement)
);

const namespaceIndex = required(field.integerIn(0));
const filter = required(field.document);
const insertEntry = field.struct({ insert: namespaceIndex, document: required(field.document) });
const deleteEntry = field.struct({ delete: namespaceIndex, filter, multi: field.boolean, ...DELETE_OPTIONS });
const updateEntry = field.struct({
  update: namespaceIndex,
  filter,
  updateMods: required(readingNull(updateSpec)),
  constants: field.document,
  ...UPDATE_OPTIONS,
});

const bulkStatement: Field<BulkStatement> = (value, where) => {
  const [kind] = field.document(value, where).keys;
  if (kind === 'insert') {
    const { insert, document } = insertEntry(value, where);
    return { kind, namespace: insert, document };
  }
  if (kind === 'update') {
    const entry = updateEntry(value, where);
    return { ...entry, kind, namespace: entry.update, update: entry.updateMods };
  }
  if (kind !== 'delete') fail(Code.IDLUnknownField, `BSON field '${where}' must begin with insert, update or delete`);
  const entry = deleteEntry(value, where);
  return { ...entry, kind, namespace: entry.delete };
};

const namespaceInfo = field.struct({
  ns: required(field.string),
  collectionUUID: field.uuid,
  encryptionInformation: unsupported,
});

const FIELDS = {
  ops: required(field.arrayOf(bulkStatement)),
  nsInfo: required(field.arrayOf(namespaceInfo)),
  ordered: field.boolean,
  errorsOnly: field.boolean,
  cursor: field.struct({ batchSize: field.integerIn(0) }),
  let: field.document,
  stmtIds: unsupported,
  ...WRITE_FIELDS,
};

function resultEntry(outcome: Outcome, index: number, { kind }: BulkStatement): Doc {
  if (outcome instanceof ServerError) {
    const entry = withError(new DocBuilder().add('ok', FAILED).add('idx', index), outcome);
    return entry
      .add('n', 0)
      .add('nModified', kind === 'update' ? 0 : undefined)
      .build();
  }
  const { n, nModified, upsertedId: _id } = outcome;
  return Doc.of({ ok: SUCCEEDED, idx: index, n, nModified, upserted: _id === undefined ? undefined : Doc.of({ _id }) });
}

const COUNTERS = { insert: 'nInserted', update: 'nMatched', delete: 'nDeleted' } as const;

function totalsOf(outcomes: readonly Outcome[], statements: readonly BulkStatement[]): Doc {
  const totals = { nErrors: 0, nInserted: 0, nMatched: 0, nModified: 0, nUpserted: 0, nDeleted: 0 };
  outcomes.forEach((outcome, index) => {
    if (outcome instanceof ServerError) {
      totals.nErrors++;
    } else {
      totals[outcome.upsertedId === undefined ? COUNTERS[statements[index].kind] : 'nUpserted'] += outcome.n;
      totals.nModified += outcome.nModified ?? 0;
    }
  });
  return Doc.of(totals);
}

export const bulkWrite = defineCommand({
  name: 'bulkWrite',
  stable: true,
  writes: true,
  retryable: true,
  allowedInTransaction: true,
  adminOnly: true,
  fields: FIELDS,
  async run(args, operation) {
    const { ops } = args;
    const targets = args.nsInfo.map(({ ns, collectionUUID }) => ({
      ...args,
      namespace: Namespace.parse(ns).writable(),
      collectionUUID,
    }));
    const stray = ops.findIndex(({ namespace }) => namespace >= targets.length);
    if (stray >= 0) fail(Code.BadValue, `BulkWrite ops entry ${stray} has an invalid nsInfo index.`);
    const outcomes = await runBatch(operation, ops, args.ordered, (statement) => {
      const target = targets[statement.namespace];
      if (statement.kind === 'insert') return runInsert(operation, target, statement.document);
      operation.readClock();
      return (
        statement.kind === 'update'
          ? planUpdate(operation, target, statement)
          : planDelete(operation, target, statement)
      ).run();
    });
    const entries = outcomes.flatMap((outcome, index) =>
      args.errorsOnly && !(outcome instanceof ServerError) ? [] : resultEntry(outcome, index, ops[index]),
    );
    const reply = await cursorReply(operation, streamOf(entries), {
      namespace: new Namespace('admin', '$cmd.bulkWrite'),
      batchSize: entries.length === 0 ? undefined : (args.cursor?.batchSize ?? Infinity),
      looksAhead: true,
    });
    return new DocBuilder().addAll(reply).addAll(totalsOf(outcomes, ops)).build();
  },
});
