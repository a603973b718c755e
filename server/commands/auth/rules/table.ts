// What each command needs when authentication is on. A command with no row needs `root`.
import { Doc } from '../../../values/index.ts';
import { itemsOf } from '../names.ts';
import { CLUSTER, resourceIn } from '../privileges.ts';
import * as data from './data.ts';
import { Inquiry, either, loggedIn, onCluster, onCollection, onDatabase, rootOnly } from './inquiry.ts';
import type { Rule } from './inquiry.ts';
import * as users from './users.ts';

/** The commands that work before login. */
export const ANYONE: Rule = () => true;

/** It needs what the command inside it needs. */
const explain: Rule = ({ operation, held, subject, db }) =>
  !(subject instanceof Doc) || permits(new Inquiry(operation, held, subject, db));

/** A cursor serves only the user who opened it, and only while that user could open it again. */
const getMore: Rule = ({ operation, held, subject, userId }) => {
  const cursor = typeof subject === 'bigint' ? operation.engine.cursors.get(subject) : undefined;
  if (cursor === undefined) return true;
  const { opener } = cursor.origin;
  if (opener?.userId !== userId) return false;
  return opener === undefined || permits(new Inquiry(operation, held, opener.command, opener.db));
};

const killCursors: Rule = (inquiry) =>
  itemsOf(inquiry.field('cursors')).every((id) => {
    const origin = typeof id === 'bigint' ? inquiry.operation.engine.cursors.get(id)?.origin : undefined;
    if (origin === undefined || origin.opener?.userId === inquiry.userId) return true;
    const { db, collection } = origin.namespace;
    return inquiry.may(CLUSTER, 'killAnyCursor') || inquiry.may(resourceIn(db, collection), 'killAnyCursor');
  });

/** A row may name several commands, and lists a command's aliases with it. */
const ROWS: Readonly<Record<string, Rule>> = {
  'hello isMaster ismaster ping whatsmyuri connectionStatus saslStart saslContinue authenticate': ANYONE,
  'buildInfo buildinfo listCommands logout features': loggedIn,

  // Documents
  'find count distinct': onCollection('find'),
  insert: data.insert,
  update: data.update,
  delete: onCollection('remove'),
  'findAndModify findandmodify': data.findAndModify,
  bulkWrite: data.bulkWrite,
  aggregate: data.aggregate,
  'mapReduce mapreduce': data.mapReduce,
  explain,
  getMore,
  killCursors,

  // The catalog and indexes
  create: data.create,
  collMod: data.collMod,
  drop: onCollection('dropCollection'),
  dropDatabase: onDatabase('dropDatabase'),
  renameCollection: data.renameCollection,
  convertToCapped: onCollection('convertToCapped'),
  cloneCollectionAsCapped: data.cloneCollectionAsCapped,
  listCollections: data.listCollections,
  listDatabases: data.listDatabases,
  'createIndexes setIndexCommitQuorum': onCollection('createIndex'),
  'dropIndexes deleteIndexes': onCollection('dropIndex'),
  listIndexes: onCollection('listIndexes'),
  reIndex: onCollection('reIndex'),
  createSearchIndexes: onCollection('createSearchIndexes'),
  dropSearchIndex: onCollection('dropSearchIndex'),
  listSearchIndexes: onCollection('listSearchIndexes'),
  updateSearchIndex: onCollection('updateSearchIndex'),
  planCacheClear: onCollection('planCacheWrite'),
  'planCacheClearFilters planCacheListFilters planCacheSetFilter': onCollection('planCacheIndexFilter'),
  'setQuerySettings removeQuerySettings': onCluster('querySettings'),

  // Sessions, of which a user reaches only their own
  'startSession refreshSessions endSessions killSessions commitTransaction abortTransaction': loggedIn,
  'killAllSessions killAllSessionsByPattern': onCluster('killAnySession'),

  // Users and roles
  createUser: users.creating('createUser'),
  updateUser: users.updateUser,
  'dropUser dropAllUsersFromDatabase': onDatabase('dropUser'),
  usersInfo: users.usersInfo,
  createRole: users.creating('createRole'),
  updateRole: users.updateRole,
  'dropRole dropAllRolesFromDatabase': onDatabase('dropRole'),
  rolesInfo: users.rolesInfo,
  'grantRolesToUser grantRolesToRole grantPrivilegesToRole': users.onGrants('grantRole'),
  'revokeRolesFromUser revokeRolesFromRole revokePrivilegesFromRole': users.onGrants('revokeRole'),
  invalidateUserCache: onCluster('invalidateUserCache'),

  // Diagnostics
  'collStats collstats': onCollection('collStats'),
  'dbStats dbstats': onDatabase('dbStats'),
  'dbHash dbhash': onDatabase('dbHash'),
  'dataSize datasize': data.dataSize,
  filemd5: data.filemd5,
  profile: data.profile,
  validate: onCollection('validate'),
  validateDBMetadata: data.validateDBMetadata,
  currentOp: either(onCluster('inprog'), (inquiry) => inquiry.flag('$ownOps')),
  'serverStatus lockInfo': onCluster('serverStatus'),
  connPoolStats: onCluster('connPoolStats'),
  getClusterParameter: onCluster('getClusterParameter'),
  getCmdLineOpts: onCluster('getCmdLineOpts'),
  getDefaultRWConcern: onCluster('getDefaultRWConcern'),
  getLog: onCluster('getLog'),
  getParameter: onCluster('getParameter'),
  hostInfo: onCluster('hostInfo'),
  replSetGetConfig: onCluster('replSetGetConfig'),
  replSetGetStatus: onCluster('replSetGetStatus'),
  top: onCluster('top'),

  // Administration
  compact: onCollection('compact'),
  autoCompact: onCluster('compact'),
  cleanupStructuredEncryptionData: onCollection('cleanupStructuredEncryptionData'),
  compactStructuredEncryptionData: onCollection('compactStructuredEncryptionData'),
  dropConnections: onCluster('dropConnections'),
  fsync: onCluster('fsync'),
  fsyncUnlock: onCluster('unlock'),
  killOp: onCluster('killop'),
  logRotate: onCluster('logRotate'),
  'replSetInitiate replSetReconfig': onCluster('replSetConfigure'),
  'replSetFreeze replSetStepDown replSetStepUp': onCluster('replSetStateChange'),
  rotateCertificates: onCluster('rotateCertificates'),
  setClusterParameter: onCluster('setClusterParameter'),
  setDefaultRWConcern: onCluster('setDefaultRWConcern'),
  setFeatureCompatibilityVersion: onCluster('setFeatureCompatibilityVersion'),
  setParameter: onCluster('setParameter'),
  setUserWriteBlockMode: onCluster('setUserWriteBlockMode'),
  shutdown: onCluster('shutdown'),
  'applyOps configureFailPoint waitForFailPoint sleep': rootOnly,
};

export const RULES: ReadonlyMap<string, Rule> = new Map(
  Object.entries(ROWS).flatMap(([names, rule]) => names.split(' ').map((name) => [name, rule] as const)),
);

export function permits(inquiry: Inquiry): boolean {
  return (RULES.get(inquiry.command.keys[0]) ?? rootOnly)(inquiry);
}
