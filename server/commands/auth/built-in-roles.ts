// MongoDB's built-in roles. Each is a function, so that nothing is built until somebody logs in.
import type { QualifiedName } from './names.ts';
import { ALL_DATABASES, ANY_RESOURCE, CLUSTER, resourceIn } from './privileges.ts';
import type { Privilege, Resource } from './privileges.ts';

const READ =
  'changeStream collStats dbHash dbStats find killCursors listCollections listIndexes listSearchIndexes planCacheRead';
const SEARCH_INDEXES = 'createSearchIndexes dropSearchIndex updateSearchIndex';
const READ_WRITE = `${READ} ${SEARCH_INDEXES} cleanupStructuredEncryptionData compactStructuredEncryptionData
  convertToCapped createCollection createIndex dropCollection dropIndex insert remove renameCollectionSameDB update`;
const DB_ADMIN = `${SEARCH_INDEXES} analyze bypassDocumentValidation collMod collStats compact configureQueryAnalyzer
  convertToCapped createCollection createIndex dbStats dropCollection dropDatabase dropIndex enableProfiler
  listCollections listIndexes listSearchIndexes planCacheIndexFilter planCacheRead planCacheWrite reIndex
  renameCollectionSameDB storageDetails validate`;
const PROFILE_ADMIN = `${READ} convertToCapped createCollection dropCollection`;
const USER_ADMIN = `changeCustomData changePassword createRole createUser dropRole dropUser grantRole revokeRole
  setAuthenticationRestriction viewRole viewUser`;
const RESTORE = 'bypassDocumentValidation collMod convertToCapped createCollection createIndex dropCollection insert';
const SHARDING = `analyzeShardKey clearJumboFlag enableSharding moveChunk moveCollection refineCollectionShardKey
  reshardCollection splitChunk splitVector unshardCollection`;
const MONITOR_DATA = 'collStats dbStats getDatabaseVersion getShardVersion indexStats';
const MONITOR_CLUSTER = `allCollectionStats connPoolStats getClusterParameter getCmdLineOpts getDefaultRWConcern getLog
  getParameter getShardMap hostInfo inprog listDatabases listSampledQueries listSessions listShards netstat
  operationMetrics queryStatsRead queryStatsReadTransformed replSetGetConfig replSetGetStatus serverStatus
  shardedDataDistribution shardingState top useUUID`;
const MANAGE_CLUSTER = `addShard appendOplogNote applicationMessage checkMetadataConsistency cleanupOrphaned
  flushRouterConfig getClusterParameter getDefaultRWConcern listSessions listShards querySettings removeShard
  replSetConfigure replSetGetConfig replSetGetStatus replSetStateChange resync setClusterParameter setDefaultRWConcern
  setFeatureCompatibilityVersion transitionFromDedicatedConfigServer transitionToDedicatedConfigServer`;
const MANAGE_HOST = `applicationMessage auditConfigure compact connPoolSync dropConnections flushRouterConfig fsync
  invalidateUserCache killAnyCursor killAnySession killop logRotate oidReset replSetResizeOplog resync
  rotateCertificates setParameter shutdown touch trafficRecord unlock`;
/** Actions that only a user-defined role, or `root`, can hold. */
const OTHER_ACTIONS = `anyAction bypassDefaultMaxTimeMS changeOwnCustomData changeOwnPassword cpuProfiler impersonate
  internal issueDirectShardOperations listClusterCatalog`;

const words = (text: string): string[] => text.split(/\s+/);

function grant(actions: string, ...resources: Resource[]): Privilege[] {
  return resources.map((resource) => ({ resource, actions: words(actions) }));
}

const ALL_BUCKETS: Resource = { kind: 'system_buckets', db: '', collection: '' };
const system = (db: string, ...names: string[]): Resource[] => names.map((name) => resourceIn(db, `system.${name}`));
const internalDatabases = (): Resource[] => [resourceIn('config'), resourceIn('local')];

type Role = (db: string) => Privilege[];

const union =
  (...roles: Role[]): Role =>
  (db) =>
    roles.flatMap((role) => role(db));

/** A database's role, for every database. */
const everywhere =
  (role: Role, onBuckets: string): Role =>
  () => [...role(''), ...grant(onBuckets, ALL_BUCKETS), ...grant('listDatabases', CLUSTER)];

const read: Role = (db) => grant(READ, resourceIn(db), ...system(db, 'js'));
const readWrite: Role = (db) => grant(READ_WRITE, resourceIn(db), ...system(db, 'js'));
const dbAdmin: Role = (db) => [...grant(DB_ADMIN, resourceIn(db)), ...grant(PROFILE_ADMIN, ...system(db, 'profile'))];
const userAdmin: Role = (db) => grant(USER_ADMIN, resourceIn(db));

const readWriteAnyDatabase = everywhere(readWrite, READ_WRITE);
const dbAdminAnyDatabase = union(everywhere(dbAdmin, DB_ADMIN), () => grant('applyOps', CLUSTER));

const userAdminAnyDatabase: Role = () => [
  ...grant(USER_ADMIN, ALL_DATABASES, ...internalDatabases()),
  ...grant('listCachedAndActiveUsers', ALL_DATABASES),
  ...grant('authSchemaUpgrade invalidateUserCache listDatabases viewUser', CLUSTER),
  ...grant(READ, ...system('', 'users'), ...system('admin', 'version', 'backup_users')),
  ...grant(`${READ} createIndex dropIndex`, ...system('admin', 'users', 'roles')),
];

const clusterMonitor: Role = () => [
  ...grant(MONITOR_CLUSTER, CLUSTER),
  ...grant(MONITOR_DATA, ALL_DATABASES, ALL_BUCKETS, ...system('config', 'sessions'), ...internalDatabases()),
  ...read('config'),
  ...read('local'),
  ...grant('find', ...system('', 'profile'), ...system('local', 'replset')),
];

const clusterManager: Role = () => [
  ...grant(MANAGE_CLUSTER, CLUSTER),
  ...grant(SHARDING, ALL_DATABASES, ALL_BUCKETS, ...internalDatabases()),
  ...grant('insert remove update', ...internalDatabases()),
  ...read('config'),
  ...grant(READ, ...system('local', 'replset', 'healthlog')),
  ...grant('dbCheck', ANY_RESOURCE),
];

const hostManager: Role = () => [...grant(MANAGE_HOST, CLUSTER), ...grant('killCursors', ALL_DATABASES)];
const clusterAdmin = union(clusterMonitor, clusterManager, hostManager, () => grant('dropDatabase', ALL_DATABASES));

const backup: Role = () => [
  ...grant('appendOplogNote getParameter listDatabases serverStatus setUserWriteBlockMode useUUID', CLUSTER),
  ...grant('collStats listCollections listIndexes listSearchIndexes', ANY_RESOURCE),
  ...grant('find', ALL_DATABASES, ALL_BUCKETS, ...internalDatabases(), ...system('', 'js', 'users', 'profile')),
  ...grant('find', ...system('admin', 'backup_users', 'roles', 'version')),
  ...grant('find insert update', resourceIn('config', 'settings')),
];

const restore: Role = () => [
  ...grant('applyOps bypassWriteBlockingMode forceUUID getParameter setUserWriteBlockMode useUUID', CLUSTER),
  ...grant('listCollections', ANY_RESOURCE),
  ...grant(USER_ADMIN, ALL_DATABASES),
  ...grant(RESTORE, ALL_DATABASES, ALL_BUCKETS, ...internalDatabases(), ...system('', 'js')),
  ...grant(RESTORE, ...system('local', 'replset'), ...system('admin', 'backup_users')),
  ...grant(`${RESTORE} find`, ...system('admin', 'version')),
  ...grant(`${RESTORE} find remove update`, ...system('', 'users')),
  ...grant('find', resourceIn('admin', 'tempusers'), resourceIn('admin', 'temproles')),
  ...grant('createIndex', ...system('admin', 'roles')),
];

const root = union(
  readWriteAnyDatabase,
  dbAdminAnyDatabase,
  userAdminAnyDatabase,
  clusterAdmin,
  backup,
  restore,
  () => [...grant('validate', ANY_RESOURCE), ...grant('bypassDefaultMaxTimeMS listClusterCatalog', CLUSTER)],
);

const DATABASE_ROLES: ReadonlyMap<string, Role> = new Map(
  Object.entries<Role>({
    dbAdmin,
    dbOwner: union(readWrite, dbAdmin, userAdmin),
    enableSharding: () => grant('enableSharding refineCollectionShardKey reshardCollection', ALL_DATABASES),
    read,
    readWrite,
    userAdmin,
  }),
);

const ADMIN_ROLES: ReadonlyMap<string, Role> = new Map([
  ...DATABASE_ROLES,
  ...Object.entries<Role>({
    __system: () => grant('anyAction', ANY_RESOURCE),
    backup,
    clusterAdmin,
    clusterManager,
    clusterMonitor,
    dbAdminAnyDatabase,
    directShardOperations: () => grant('issueDirectShardOperations', CLUSTER),
    hostManager,
    readAnyDatabase: everywhere(read, READ),
    readWriteAnyDatabase,
    restore,
    root,
    userAdminAnyDatabase,
  }),
]);

const NO_ROLES: ReadonlyMap<string, Role> = new Map();

/** An empty name would stand for every database. */
function rolesIn(db: string): ReadonlyMap<string, Role> {
  if (db === '' || db.includes('$')) return NO_ROLES;
  return db === 'admin' ? ADMIN_ROLES : DATABASE_ROLES;
}

export const builtInRoleNames = (db: string): string[] => [...rolesIn(db).keys()];

export const isBuiltInRole = ({ name, db }: QualifiedName): boolean => rolesIn(db).has(name);

export const builtInPrivileges = ({ name, db }: QualifiedName): Privilege[] | undefined => rolesIn(db).get(name)?.(db);

export const knownActions = (): Set<string> =>
  new Set([...root('admin').flatMap(({ actions }) => actions), ...words(OTHER_ACTIONS)]);
