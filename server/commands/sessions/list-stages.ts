import { field, wrongType } from '../../language/fields.ts';
import { checkNoCollection } from '../../language/pipeline/placement.ts';
import type { StageDefinition, StageTraits } from '../../language/pipeline/stage.ts';
import { streamOf } from '../../language/stream.ts';
import type { Session } from '../../sessions/session.ts';
import { Code, DateTime, Doc, fail } from '../../values/index.ts';
import type { AggregationHost } from '../aggregate/host.ts';
import { userNames } from './lifecycle.ts';

const options = field.struct({ allUsers: field.boolean, users: userNames });

const TRAITS: StageTraits = {
  position: 'first',
  notIn: ['facet', 'transaction'],
  unstable: true,
};

function describe({ lsid, lastUse, user }: Session): Doc {
  return Doc.of({ _id: lsid, lastUse: new DateTime(lastUse), user: user === '' ? undefined : Doc.of({ name: user }) });
}

const compile: StageDefinition<AggregationHost>['compile'] = (argument, { host: { operation } }, name) => {
  if (!(argument instanceof Doc)) wrongType(argument, name, 'object');
  const { allUsers, users = [] } = options(argument, name);
  if (allUsers && users.length > 0) fail(Code.UnsupportedFormat, `${name} cannot have both allUsers and users`);
  const wanted = users.length > 0 ? users : [operation.sessionUser];
  const list = (): Session[] => operation.engine.sessions.all().filter(({ user }) => allUsers || wanted.includes(user));
  return { source: true, run: () => streamOf(list().map(describe)) };
};

export const listLocalSessionsStage: StageDefinition<AggregationHost> = {
  ...TRAITS,
  collectionless: 'only',
  refusedReadConcerns: ['available', 'majority', 'linearizable', 'snapshot'],
  compile(argument, context, name) {
    checkNoCollection(name, context.namespace);
    return compile(argument, context, name);
  },
};

/** MongoDB copies its sessions to a collection every few minutes; here that copy is never behind. */
export const listSessionsStage: StageDefinition<AggregationHost> = {
  ...TRAITS,
  compile(argument, context, name) {
    const { db, collection } = context.namespace;
    if (db !== 'config' || collection !== 'system.sessions') {
      fail(Code.InvalidNamespace, `${name} may only be run against config.system.sessions`);
    }
    return compile(argument, context, name);
  },
};
