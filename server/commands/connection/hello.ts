import { MAX_MESSAGE_LENGTH, isCompressorName } from '../../../driver/wire/index.ts';
import { field } from '../../language/fields.ts';
import { SESSION_TIMEOUT_MINUTES } from '../../sessions/session-registry.ts';
import { Doc, DocBuilder, MAX_DOCUMENT_BYTES, MAX_WRITE_BATCH, ObjectId } from '../../values/index.ts';
import { LOGIN_FIELDS, loginReplyFields } from '../auth/handshake.ts';
import { defineCommand } from '../command.ts';
import type { Operation } from '../operation.ts';
import { greet } from './client-metadata.ts';
import { AWAIT_FIELDS, awaitTopologyChange, topologyVersion } from './topology.ts';

export const HELLO_NAMES: readonly string[] = ['hello', 'isMaster', 'ismaster'];

const MAX_WIRE_VERSION = 27;
/** The only member wins the only election. */
const ELECTION_ID = ObjectId.fromHex('7fffffff0000000000000001');

export function replicaSetFields({ engine, client, now }: Operation): Doc {
  const setName = engine.settings.replicaSet;
  if (setName === undefined) return Doc.EMPTY;
  // A driver drops any address that `hosts` lacks, so list the one that this client is known to reach.
  const me = client.serverAddress;
  const opTime = Doc.of({ ts: engine.clock.clusterTime, t: 1n });
  const lastWrite = Doc.of({ opTime, lastWriteDate: now, majorityOpTime: opTime, majorityWriteDate: now });
  return Doc.of({
    hosts: [me],
    setName,
    setVersion: 1,
    secondary: false,
    primary: me,
    me,
    electionId: ELECTION_ID,
    lastWrite,
  });
}

const FIELDS = {
  client: field.document,
  helloOk: field.flag,
  compression: field.arrayOf(field.string),
  ...AWAIT_FIELDS,
  ...LOGIN_FIELDS,
};

export const hello = defineCommand({
  name: 'hello',
  aliases: HELLO_NAMES.slice(1),
  lenient: true,
  stable: true,
  fields: FIELDS,
  async run(args, operation) {
    const { engine, client, request } = operation;
    greet(client, args.client);
    await awaitTopologyChange(args, operation);
    operation.readClock();
    const compressors = args.compression?.filter((name) => isCompressorName(name) && name !== 'noop');
    return new DocBuilder()
      .add('helloOk', args.helloOk || undefined)
      .add('topologyVersion', topologyVersion(engine))
      .add(request.keys[0] === 'hello' ? 'isWritablePrimary' : 'ismaster', true)
      .addAll(replicaSetFields(operation))
      .add('maxBsonObjectSize', MAX_DOCUMENT_BYTES)
      .add('maxMessageSizeBytes', MAX_MESSAGE_LENGTH)
      .add('maxWriteBatchSize', MAX_WRITE_BATCH)
      .add('localTime', operation.now)
      .add('logicalSessionTimeoutMinutes', SESSION_TIMEOUT_MINUTES)
      .add('connectionId', client.id)
      .add('minWireVersion', 0)
      .add('maxWireVersion', MAX_WIRE_VERSION)
      .add('readOnly', false)
      .add('compression', compressors?.length ? compressors : undefined)
      .addAll(loginReplyFields(args, operation))
      .build();
  },
});
