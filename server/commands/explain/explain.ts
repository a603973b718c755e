import { field, parseFields, required } from '../../language/fields.ts';
import type { Fields, Parsed } from '../../language/fields.ts';
import { shapeOf } from '../../planner/shape.ts';
import { Namespace } from '../../storage/namespace.ts';
import { Code, fail } from '../../values/index.ts';
import type { Doc } from '../../values/index.ts';
import { aggregate, prepareAggregate } from '../aggregate/aggregate.ts';
import type { PreparedPipeline } from '../aggregate/prepare.ts';
import { planViewRead } from '../catalog/view-reads.ts';
import { defineCommand } from '../command.ts';
import type { Command } from '../command.ts';
import { checkStableApi } from '../connection/stable-api.ts';
import { bulkWrite } from '../crud/bulk-write.ts';
import { count, countQuery, planViewCount } from '../crud/count.ts';
import { deleteCommand } from '../crud/delete.ts';
import { distinct, distinctQuery } from '../crud/distinct.ts';
import { findAndModify, planFindAndModify } from '../crud/find-and-modify.ts';
import { find, planFind } from '../crud/find.ts';
import { planDelete, planUpdate } from '../crud/statements.ts';
import { update } from '../crud/update.ts';
import { GENERIC_FIELDS } from '../generic-fields.ts';
import { Operation } from '../operation.ts';
import { checkRawData } from '../raw-data.ts';
import { mapReduce, prepareMapReduce } from '../scripts/map-reduce.ts';
import { explainPipeline } from './pipeline.ts';
import { explainReply, querySections } from './report.ts';
import type { Explained, Verbosity } from './report.ts';
import { explainCount, explainFind, explainQuery, explainWrite } from './statements.ts';

/** `operation` has the explained command as its request. */
type Explainer = (operation: Operation, verbosity: Verbosity) => Promise<Doc>;

function argumentsOf<F extends Fields>({ name, fields, adminOnly }: Command<F>, { request, db }: Operation): Parsed<F> {
  if (adminOnly && db !== 'admin') fail(Code.Unauthorized, `${name} may only be run against the admin database.`);
  return parseFields(request, fields, name, (other, index) => index === 0 || Object.hasOwn(GENERIC_FIELDS, other));
}

function explainer<F extends Fields>(
  command: Command<F>,
  plan: (
    args: Parsed<F>,
    operation: Operation,
  ) => PreparedPipeline | (Omit<Explained, 'namespace'> & { namespace?: string }),
): [Command, Explainer] {
  const explain: Explainer = async (operation, verbosity) => {
    const planned = plan(argumentsOf(command, operation), operation);
    if ('pipeline' in planned) return explainPipeline(operation, planned, verbosity);
    const namespace = planned.namespace ?? `${operation.db}.${String(operation.request.valueAt(0))}`;
    const sections = await querySections(operation, { ...planned, namespace }, verbosity);
    return explainReply(operation, sections, shapeOf(planned.plan.query));
  };
  return [command as Command, explain];
}

function only<T>(statements: readonly T[]): T {
  return statements.length === 1
    ? statements[0]
    : fail(Code.InvalidLength, 'explained write batches must be of size 1');
}

const EXPLAINERS: ReadonlyMap<Command, Explainer> = new Map([
  explainer(
    find,
    (args, operation) =>
      planViewRead(operation, operation.namespace(args.find), args) ??
      explainFind(planFind(args, operation), args.returnKey),
  ),
  explainer(count, (args, operation) => planViewCount(args, operation) ?? explainCount(countQuery(args, operation))),
  explainer(
    distinct,
    (args, operation) =>
      planViewRead(operation, operation.namespace(args.distinct), { ...args, filter: args.query }) ??
      explainQuery(distinctQuery(args, operation)),
  ),
  explainer(findAndModify, (args, operation) =>
    explainWrite(args.remove ? 'DELETE' : 'UPDATE', planFindAndModify(args, operation), true),
  ),
  explainer(update, (args, operation) => {
    const target = { ...args, namespace: operation.namespace(args.update).writable() };
    return explainWrite('UPDATE', planUpdate(operation, target, only(args.updates)));
  }),
  explainer(deleteCommand, (args, operation) => {
    const target = { ...args, namespace: operation.namespace(args.delete).writable() };
    return explainWrite('DELETE', planDelete(operation, target, only(args.deletes)));
  }),
  explainer(bulkWrite, (args, operation) => {
    const statement = only(args.ops);
    if (statement.kind === 'insert') fail(Code.InvalidLength, 'explained bulkWrite must be an update or a delete');
    const { ns, collectionUUID } =
      args.nsInfo[statement.namespace] ?? fail(Code.BadValue, 'BulkWrite ops entry 0 has an invalid nsInfo index.');
    const target = { ...args, namespace: Namespace.parse(ns).writable(), collectionUUID };
    const planned =
      statement.kind === 'update' ? planUpdate(operation, target, statement) : planDelete(operation, target, statement);
    return { ...explainWrite(statement.kind === 'update' ? 'UPDATE' : 'DELETE', planned), namespace: ns };
  }),
  explainer(mapReduce, prepareMapReduce),
  explainer(aggregate, (args, operation) => {
    if (args.explain !== undefined) fail(Code.FailedToParse, "The 'explain' option is illegal beside a verbosity");
    return prepareAggregate(args, operation);
  }),
]);

const FIELDS = {
  explain: required(field.document),
  verbosity: field.oneOf<Verbosity>('queryPlanner', 'executionStats', 'allPlansExecution'),
};

/** @param lookUp finds any command by name; the table of them includes this one */
export function explainCommand(lookUp: (name: string) => Command | Promise<Command>): Command {
  return defineCommand({
    name: 'explain',
    stable: true,
    reads: true,
    fields: FIELDS,
    async run({ explain: request, verbosity = 'allPlansExecution' }, outer) {
      const name = request.keys[0] ?? '';
      const command = await lookUp(name);
      const explain = EXPLAINERS.get(command) ?? fail(Code.IllegalOperation, `Cannot explain cmd: ${name}`);
      const { $db, maxTimeMS, rawData } = parseFields(
        request.has('$db') ? request : request.with('$db', outer.db),
        GENERIC_FIELDS,
        name,
        () => true,
      );
      if ($db !== outer.db)
        fail(Code.InvalidNamespace, `Mismatched $db in explain command. Expected ${outer.db} but got ${$db}`);
      const operation = new Operation(outer.engine, outer.client, request, outer.generic);
      if (command.stable) checkStableApi(command, operation);
      operation.catalog = outer.catalog;
      operation.deadline = outer.deadline;
      operation.sandbox = outer.sandbox;
      if (maxTimeMS && !outer.generic.maxTimeMS) operation.deadline.limitTo(maxTimeMS);
      if (rawData) checkRawData(request, operation);
      operation.stats.explaining = true;
      return explain(operation, verbosity);
    },
  });
}
