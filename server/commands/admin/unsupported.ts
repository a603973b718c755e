// MongoDB's commands that are not built. Each fails by name, so that none is taken for a typo.
import { Code, fail, notImplemented } from '../../values/index.ts';
import { defineCommand } from '../command.ts';
import type { Command } from '../command.ts';

function refusing(names: string, refuse: (name: string) => never): Command[] {
  return names.split(/\s+/).map((name) => defineCommand({ name, lenient: true, fields: {}, run: () => refuse(name) }));
}

export const unsupportedCommands: readonly Command[] = [
  ...refusing(
    `analyze appendOplogNote applyOps connPoolSync coordinateCommitTransaction dbCheck dropConnections features
    getDiagnosticData logApplicationMessage prepareTransaction releaseMemory replSetAbortPrimaryCatchUp replSetFreeze
    replSetGetRBID replSetMaintenance replSetReconfig replSetResizeOplog replSetStepDown replSetStepUp replSetSyncFrom
    rotateCertificates setClusterParameter setIndexCommitQuorum setProfilingFilterGlobally shutdown sleep
    startTrafficRecording stopTrafficRecording waitForFailPoint
    analyzeShardKey autoSplitVector checkShardingIndex cleanupOrphaned configureQueryAnalyzer flushRouterConfig
    getDatabaseVersion getShardMap getShardVersion shardingState splitVector`,
    (name) => notImplemented(`the command ${name}`),
  ),
  ...refusing('createSearchIndexes dropSearchIndex listSearchIndexes updateSearchIndex', (name) =>
    fail(Code.SearchNotEnabled, `${name} is an Atlas feature, which Mongolet does not have`),
  ),
];

/** Only a router has these. To any other server they are unknown, and tools rely on that. */
export const ROUTER_COMMANDS: ReadonlySet<string> = new Set(
  `abortMoveCollection abortReshardCollection abortUnshardCollection addShard addShardToZone balancerCollectionStatus
  balancerStart balancerStatus balancerStop checkMetadataConsistency cleanupReshardCollection clearJumboFlag
  commitReshardCollection configureCollectionBalancing enableSharding isdbgrid listShards mergeAllChunksOnShard mergeChunks
  moveChunk moveCollection movePrimary moveRange refineCollectionShardKey removeShard removeShardFromZone
  reshardCollection setAllowMigrations shardCollection split transitionFromDedicatedConfigServer
  transitionToDedicatedConfigServer unshardCollection updateZoneKeyRange`.split(/\s+/),
);
