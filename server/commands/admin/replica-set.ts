// The replica set, whose only member is always its primary.
import { Code, DateTime, Doc, Double, fail } from '../../values/index.ts';
import { defineCommand } from '../command.ts';
import type { Command } from '../command.ts';
import { uptimeMs } from '../diagnostics/server-status.ts';
import type { Operation } from '../operation.ts';

const PRIMARY = 1;
const TERM = 1n;
const HEARTBEAT_MS = 2000;

function replicaSetName({ engine }: Operation): string {
  return engine.settings.replicaSet ?? fail(Code.NoReplicationEnabled, 'not running with --replSet');
}

function status(set: string, { engine, client, now }: Operation): Doc {
  const { clusterTime } = engine.clock;
  const { beganAt } = engine.changes;
  const optime = Doc.of({ ts: clusterTime, t: TERM });
  const optimeDate = new DateTime(clusterTime.seconds * 1000);
  const unsynced = { syncSourceHost: '', syncSourceId: -1 };
  const member = Doc.of({
    _id: 0,
    name: client.serverAddress,
    health: new Double(1),
    state: PRIMARY,
    stateStr: 'PRIMARY',
    uptime: Math.floor(uptimeMs(engine) / 1000),
    optime,
    optimeDate,
    ...unsynced,
    infoMessage: '',
    electionTime: beganAt,
    electionDate: new DateTime(beganAt.seconds * 1000),
    configVersion: 1,
    configTerm: 1,
    self: true,
    lastHeartbeatMessage: '',
  });
  return Doc.of({
    set,
    date: now,
    myState: PRIMARY,
    term: TERM,
    ...unsynced,
    heartbeatIntervalMillis: BigInt(HEARTBEAT_MS),
    majorityVoteCount: 1,
    writeMajorityCount: 1,
    votingMembersCount: 1,
    writableVotingMembersCount: 1,
    optimes: Doc.of({
      lastCommittedOpTime: optime,
      lastCommittedWallTime: optimeDate,
      readConcernMajorityOpTime: optime,
      appliedOpTime: optime,
      durableOpTime: optime,
      writtenOpTime: optime,
    }),
    members: [member],
  });
}

function configuration(set: string, { engine, client, request }: Operation): Doc {
  const member = Doc.of({
    _id: 0,
    host: client.serverAddress,
    arbiterOnly: false,
    buildIndexes: true,
    hidden: false,
    priority: new Double(1),
    tags: Doc.EMPTY,
    secondaryDelaySecs: 0n,
    votes: 1,
  });
  const settings = Doc.of({
    heartbeatIntervalMillis: HEARTBEAT_MS,
    getLastErrorModes: Doc.EMPTY,
    getLastErrorDefaults: Doc.of({ w: 1, wtimeout: 0 }),
    replicaSetId: engine.processId,
  });
  return Doc.of({
    config: Doc.of({ _id: set, version: 1, term: 1, members: [member], protocolVersion: 1n, settings }),
    commitmentStatus: request.get('commitmentStatus') === true || undefined,
  });
}

const onReplicaSet = (name: string, reply: (set: string, operation: Operation) => Doc): Command =>
  defineCommand({
    name,
    adminOnly: true,
    lenient: true,
    fields: {},
    run: (_args, operation) => reply(replicaSetName(operation), operation),
  });

export const replicaSetCommands: readonly Command[] = [
  onReplicaSet('replSetGetStatus', status),
  onReplicaSet('replSetGetConfig', configuration),
  onReplicaSet('replSetInitiate', () => fail(Code.AlreadyInitialized, 'already initialized')),
];
