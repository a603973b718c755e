import { parseAll } from './values.ts';

/** What the server holds. A command runs in the database `t`, unless it must run in `admin`. */
export const SET_UP = parseAll(`
{ createIndexes: "c", indexes: [{ key: { a: 1, list: -1 }, name: "a" }, { key: { s: "text" }, name: "s" }, { key: { place: "2dsphere" }, name: "p" }, { key: { xy: "2d" }, name: "xy" }] }
{ insert: "c", documents: [
  { _id: 1, a: 1, s: "cold brew", d: ISODate("2020-01-31T00:00:00Z"), list: [1, 2, 3], sub: { x: 2 }, items: [{ k: "a", v: 1 }, { k: "b", v: 2 }], place: [1, 1], xy: [1, 1], odd: NumberDecimal("2.5") },
  { _id: 2, a: 2.5, s: "tea é", d: ISODate("2020-06-01T12:00:00Z"), list: [], sub: { x: null }, items: [], place: { type: "Point", coordinates: [2, 1] }, xy: [2, 0], odd: NumberLong("9223372036854775807") },
  { _id: 3, a: NumberLong("3"), s: "", d: ISODate("2019-12-01T00:00:00Z"), list: [3], sub: {}, odd: [[{}], null] }
] }
{ create: "view", viewOn: "c", pipeline: [{ $match: { a: { $gt: 0 } } }] }
{ create: "series", timeseries: { timeField: "d", metaField: "m" } }
{ insert: "series", documents: [{ d: ISODate("2020-01-01T00:00:00Z"), m: 1, a: 1 }] }
{ create: "capped", capped: true, size: 4096, max: 2, validator: { a: { $type: "number" } } }
{ createRole: "r", privileges: [], roles: [] }
`);

/** A cursor's id is filled in. */
export const COMMAND_SAMPLES = parseAll(`
{ hello: 1, client: { driver: { name: "n", version: "1" }, os: { type: "t" }, application: { name: "a" } }, compression: ["zlib"], saslSupportedMechs: "t.u" }
{ hello: 1, topologyVersion: { processId: ObjectId("000000000000000000000000"), counter: NumberLong("0") }, maxAwaitTimeMS: 0 }
{ saslStart: 1, mechanism: "SCRAM-SHA-256", payload: BinData(0, "biwsbj11LHI9YWJj"), options: { skipEmptyExchange: true } }
{ saslContinue: 1, conversationId: 1, payload: BinData(0, "") }
{ authenticate: 1, mechanism: "MONGODB-X509", user: "CN=u" }
{ usersInfo: [{ user: "u", db: "t" }], showPrivileges: true }
{ rolesInfo: { role: "r", db: "t" }, showPrivileges: true, showBuiltinRoles: true }
{ createUser: "u", pwd: "p", digestPassword: false, mechanisms: ["SCRAM-SHA-1"], roles: ["read", { role: "r", db: "t" }], customData: {} }
{ createRole: "q", privileges: [{ resource: { db: "t", collection: "" }, actions: ["find"] }], roles: ["r"], authenticationRestrictions: [{ clientSource: ["127.0.0.0/8"] }] }
{ updateRole: "r", roles: ["read"] }
{ grantPrivilegesToRole: "r", privileges: [{ resource: { db: "t", collection: "c" }, actions: ["insert"] }] }
{ grantRolesToRole: "r", roles: ["read"] }
{ insert: "c", documents: [{ a: 4, s: "x", list: [1], place: { type: "LineString", coordinates: [[0, 0], [1, 1]] }, xy: { x: 1, y: 2 } }], writeConcern: { w: 1, j: true, wtimeout: 5 } }
{ insert: "series", documents: [{ d: ISODate("2020-01-01T00:00:00Z"), m: { k: 1 } }], ordered: false }
{ insert: "capped", documents: [{ a: 1 }], lsid: { id: UUID("00000000-0000-4000-8000-000000000001") }, txnNumber: NumberLong("1") }
{ find: "c", lsid: { id: UUID("00000000-0000-4000-8000-000000000002") }, txnNumber: NumberLong("1"), autocommit: false, startTransaction: true, readConcern: { level: "snapshot" } }
{ commitTransaction: 1, lsid: { id: UUID("00000000-0000-4000-8000-000000000002") }, txnNumber: NumberLong("1"), autocommit: false }
{ update: "c", updates: [{ q: { list: 2 }, u: { $set: { "list.$": 5, "items.$[e].v": "$$v" } }, arrayFilters: [{ "e.k": "a" }], hint: "a", sort: { a: 1 } }], let: { v: 1 } }
{ update: "series", updates: [{ q: { m: 1 }, u: { $set: { m: 2 } }, multi: true }] }
{ findAndModify: "c", query: { a: 1 }, sort: { a: 1 }, fields: { list: { $slice: [1, 1] } }, remove: true }
{ bulkWrite: 1, nsInfo: [{ ns: "t.c" }], ops: [{ insert: 0, document: { a: 1 } }, { update: 0, filter: { a: 9 }, updateMods: { $set: { n: 1 } }, upsert: true }, { delete: 0, filter: { a: 9 } }], cursor: { batchSize: 1 } }
{ find: "c", filter: { list: 2 }, projection: { "list.$": 1, s: { $toUpper: "$s" } }, sort: { a: 1 }, skip: 0, limit: 2, batchSize: 1, showRecordId: true }
{ find: "c", projection: { items: { $elemMatch: { v: 1 } }, k: { $meta: "indexKey" } }, hint: { a: 1, list: -1 }, min: { a: 0, list: 9 }, max: { a: 5, list: 0 }, returnKey: false }
{ find: "view", sort: { $natural: -1 }, $readPreference: { mode: "nearest", tags: [{}] }, readConcern: { level: "majority", afterClusterTime: Timestamp(1, 1) }, apiVersion: "1", apiStrict: true }
{ find: "c", sort: { s: 1 }, collation: { locale: "de", strength: 2, numericOrdering: true, caseFirst: "upper", alternate: "shifted", maxVariable: "space" } }
{ find: "capped", tailable: true, batchSize: 0 }
{ getMore: NumberLong("0"), collection: "c", batchSize: 1 }
{ killCursors: "c", cursors: [NumberLong("1")] }
{ aggregate: 1, pipeline: [{ $documents: [{ a: 1 }] }], cursor: { batchSize: 0 }, let: { v: { $add: [1, 2] } }, allowDiskUse: false }
{ aggregate: 1, pipeline: [{ $currentOp: { allUsers: true, idleSessions: true, idleCursors: true } }], cursor: {}, $db: "admin" }
{ aggregate: 1, pipeline: [{ $listLocalSessions: { users: [{ user: "u", db: "t" }] } }], cursor: {} }
{ create: "n", validator: { a: 1 }, validationLevel: "moderate", validationAction: "warn", collation: { locale: "fr" }, changeStreamPreAndPostImages: { enabled: true }, storageEngine: { wiredTiger: { configString: "" } }, idIndex: { key: { _id: 1 }, name: "_id_" } }
{ create: "n", clusteredIndex: { key: { _id: 1 }, unique: true }, expireAfterSeconds: 5 }
{ create: "n", timeseries: { timeField: "d", bucketMaxSpanSeconds: 60, bucketRoundingSeconds: 60 }, expireAfterSeconds: 5 }
{ create: "n", encryptedFields: { fields: [{ path: "a", keyId: UUID("00000000-0000-4000-8000-000000000001"), bsonType: "int", queries: { queryType: "range", min: 0, max: 9 } }] } }
{ collMod: "c", index: { name: "a", hidden: true, prepareUnique: true }, validator: { s: { $exists: true } } }
{ collMod: "view", viewOn: "capped", pipeline: [{ $limit: 1 }] }
{ collMod: "series", timeseries: { granularity: "hours" }, expireAfterSeconds: "off" }
{ collMod: "capped", cappedSize: 8192, cappedMax: 1 }
{ cloneCollectionAsCapped: "c", toCollection: "n", size: 4096 }
{ convertToCapped: "c", size: 4096 }
{ renameCollection: "t.c", to: "t.capped", dropTarget: true }
{ listCollections: 1, filter: { type: "view" }, cursor: { batchSize: 1 } }
{ listDatabases: 1, filter: { name: /t/ } }
{ createIndexes: "c", indexes: [{ key: { "sub.x": 1 }, name: "n", unique: true, partialFilterExpression: { a: { $gt: 1 } }, collation: { locale: "en" } }], commitQuorum: 1 }
{ createIndexes: "c", indexes: [{ key: { "$**": 1 }, name: "w", wildcardProjection: { sub: 1 } }, { key: { s: "hashed" }, name: "h", sparse: true }, { key: { d: 1 }, name: "d", expireAfterSeconds: 2000000000, v: 2 }] }
{ createIndexes: "capped", indexes: [{ key: { a: 1, s: "text" }, name: "t", weights: { s: 2 }, default_language: "fr", language_override: "l", textIndexVersion: 3 }, { key: { xy: "2d" }, name: "g", bits: 20, min: -9, max: 9 }] }
{ dropIndexes: "c", index: ["a"] }
{ endSessions: [{ id: UUID("00000000-0000-4000-8000-000000000002") }] }
{ killAllSessionsByPattern: [{ users: [{ user: "u", db: "t" }] }] }
{ setDefaultRWConcern: 1, defaultReadConcern: { level: "local" }, defaultWriteConcern: { w: 1 } }
{ configureFailPoint: "failCommand", mode: { times: 1 }, data: { failCommands: ["ping"], errorCode: 2, errorLabels: ["x"] } }
{ planCacheSetFilter: "c", query: { a: 1 }, sort: { a: 1 }, projection: {}, indexes: [{ a: 1, list: -1 }, "p"] }
{ currentOp: 1, $all: true, active: true }
{ getLog: "global" }
{ killOp: 1, op: 99999 }
{ profile: 2, slowms: 5, sampleRate: 0.5, filter: { op: "query" } }
{ dataSize: "t.c", keyPattern: { _id: 1 }, min: { _id: 0 }, max: { _id: 9 } }
{ dbHash: 1, collections: ["c"] }
{ validateDBMetadata: 1, apiParameters: { version: "1", strict: true } }
{ getParameter: { showDetails: true }, logLevel: 1 }
{ setParameter: 1, logLevel: 1, cursorTimeoutMillis: 1000, notablescan: false, transactionLifetimeLimitSeconds: 5 }
`);
