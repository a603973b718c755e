import test from 'ava';
import { MongoClient } from 'mongodb';
import { startServer } from '../../index.ts';
import { Doc } from '../../values/index.ts';
import { Engine } from '../engine.ts';
import { execute } from '../executor.ts';
import { TOOL_COMMANDS } from '../admin/table.ts';
import { applicationCommands } from '../table.ts';
import { redactCommand } from './redact.ts';
import { RULES } from './rules/table.ts';

const UNAUTHORIZED = 13;
const LOGIN_FAILED = { code: 18 };

async function setUp(t, auth = { username: 'root', password: 'secret' }) {
  const server = await startServer({ auth });
  t.teardown(() => server.stop());
  const root = server.client();
  const logIn = (username, password = 'pw') => server.client({ auth: { username, password }, authSource: 'app' });
  const userWith = async (name, roles, more) => {
    await root.db('app').command({ createUser: name, pwd: 'pw', roles, mechanisms: ['SCRAM-SHA-1'], ...more });
    return logIn(name);
  };
  return { server, root, logIn, userWith };
}

const codeOf = async (client, command, db = 'app') =>
  (
    await client
      .db(db)
      .command(command)
      .catch((error) => error)
  ).code;

test('every command has a rule', (t) => {
  t.deepEqual(
    [...applicationCommands().keys(), ...TOOL_COMMANDS.keys()].filter((name) => !RULES.has(name)),
    [],
  );
});

test('only the handshake and login commands work before login', async (t) => {
  const engine = new Engine({ replicaSet: 'rs0', auth: true });
  const remote = engine.connect('server', 'client', { serverIp: '192.0.2.1', clientIp: '192.0.2.2' });
  const open = [];
  for (const name of [...applicationCommands().keys(), ...TOOL_COMMANDS.keys()]) {
    const reply = await execute(engine, remote, Doc.of({ [name]: 1, $db: 'admin' }));
    if (reply.get('errmsg') !== `Command ${name} requires authentication`) open.push(name);
  }
  t.is(
    open.sort().join(' '),
    'authenticate connectionStatus hello isMaster ismaster ping saslContinue saslStart whatsmyuri',
  );
});

for (const authMechanism of ['SCRAM-SHA-1', 'SCRAM-SHA-256', 'DEFAULT']) {
  test(`the official driver logs in with ${authMechanism}`, async (t) => {
    const [username, password] = ['root@home', 'Ⅸ pässword'];
    const { server } = await setUp(t, { username, password });
    await using client = new MongoClient(server.uri, { authMechanism });
    t.deepEqual((await client.db().command({ connectionStatus: 1 })).authInfo, {
      authenticatedUsers: [{ user: username, db: 'admin' }],
      authenticatedUserRoles: [{ role: 'root', db: 'admin' }],
    });
    for (const auth of [
      { username, password: 'wrong' },
      { username: 'nobody', password },
    ]) {
      await using stranger = new MongoClient(`mongodb://127.0.0.1:${server.port}`, { authMechanism, auth });
      await t.throwsAsync(stranger.connect(), LOGIN_FAILED);
    }
  });
}

test('hello names the mechanisms of a user, and starts a login that cannot be retried', async (t) => {
  const { server, userWith } = await setUp(t);
  await userWith('ann', []);
  await using client = new MongoClient(`mongodb://127.0.0.1:${server.port}`, { maxPoolSize: 1 });
  const start = { saslStart: 1, mechanism: 'SCRAM-SHA-1', payload: Buffer.from('n,,n=ann,r=abc'), db: 'app' };
  const hello = await client.db().command({ hello: 1, saslSupportedMechs: 'app.ann', speculativeAuthenticate: start });
  t.deepEqual(hello.saslSupportedMechs, ['SCRAM-SHA-1']);
  t.regex(hello.speculativeAuthenticate.payload.toString('utf8'), /^r=abc.{32},s=.{24},i=10000$/);
  const empty = { saslContinue: 1, conversationId: 1, payload: Buffer.alloc(0) };
  t.is(await codeOf(client, empty), LOGIN_FAILED.code);
  t.is(await codeOf(client, empty), 17);
  t.is(await codeOf(client, { find: 'c' }), UNAUTHORIZED);
});

test('the localhost exception allows a first user, once', async (t) => {
  const { root: local, server } = await setUp(t, true);
  const createUser = { createUser: 'first', pwd: 'pw', roles: ['root'] };
  t.is(await codeOf(local, { find: 'c' }), UNAUTHORIZED);
  t.is(await codeOf(local, createUser, 'admin'), undefined);
  await server
    .client({ auth: { username: 'first', password: 'pw' } })
    .db('admin')
    .command({ dropUser: 'first' });
  t.is(await codeOf(local, createUser, 'admin'), UNAUTHORIZED);
});

test('with authentication off a user can log in, and nothing is refused', async (t) => {
  const { userWith, logIn } = await setUp(t, false);
  const db = (await userWith('ann', ['read'])).db('app');
  await db.collection('c').insertOne({});
  const [{ roles }] = await db
    .collection('c')
    .aggregate([{ $project: { roles: '$$USER_ROLES' } }])
    .toArray();
  t.deepEqual(roles, [{ _id: 'app.read', role: 'read', db: 'app' }]);
  await t.throwsAsync(logIn('ann', 'wrong').db().command({ ping: 1 }), LOGIN_FAILED);
});

test('changes to a user apply to its open connection', async (t) => {
  const { root, userWith, logIn } = await setUp(t);
  const ann = await userWith('ann', []);
  const findAfter = async (command) => (await root.db('app').command(command), codeOf(ann, { find: 'c' }));
  const privileges = [{ resource: { db: 'app', collection: 'c' }, actions: ['find'] }];
  t.is(await findAfter({ createRole: 'inner', privileges, roles: [] }), UNAUTHORIZED);
  t.is(await findAfter({ createRole: 'outer', privileges: [], roles: ['inner'] }), UNAUTHORIZED);
  t.is(await findAfter({ grantRolesToUser: 'ann', roles: ['outer'] }), undefined);
  t.is(await findAfter({ revokePrivilegesFromRole: 'inner', privileges }), UNAUTHORIZED);
  t.is(await findAfter({ grantPrivilegesToRole: 'inner', privileges }), undefined);
  t.is(await findAfter({ dropRole: 'inner' }), UNAUTHORIZED);
  t.is(await findAfter({ updateUser: 'ann', roles: ['read'], pwd: 'new' }), undefined);
  await t.throwsAsync(logIn('ann').db().command({ ping: 1 }), LOGIN_FAILED);
  t.is(await findAfter({ dropUser: 'ann' }), UNAUTHORIZED);
  t.is(await findAfter({ createUser: 'ann', pwd: 'pw', roles: ['read'] }), UNAUTHORIZED);
  t.is(await codeOf(root, { logout: 1 }, 'admin'), undefined);
  t.is(await codeOf(root, { find: 'c' }), UNAUTHORIZED);
});

test('every namespace that a command touches is checked', async (t) => {
  const { root, userWith } = await setUp(t);
  const actions = [
    'find',
    'insert',
    'update',
    'remove',
    'createCollection',
    'createIndex',
    'dropCollection',
    'collMod',
  ];
  const privileges = ['mine', 'also', 'view'].map((collection) => ({ resource: { db: 'app', collection }, actions }));
  await root.db('app').command({ createRole: 'narrow', privileges, roles: [] });
  const ann = await userWith('ann', ['narrow']);
  const pipeline = (stage) => ({ aggregate: 'mine', pipeline: [stage], cursor: {} });
  const graph = { startWith: 1, connectFromField: 'a', connectToField: 'a', as: 'a' };
  for (const name of ['also', 'secret']) {
    for (const [command, db] of [
      [pipeline({ $lookup: { from: name, pipeline: [], as: 'a' } })],
      [pipeline({ $lookup: { from: 'mine', pipeline: [{ $unionWith: name }], as: 'a' } })],
      [pipeline({ $facet: { a: [{ $graphLookup: { from: name, ...graph } }] } })],
      [pipeline({ $out: name })],
      [pipeline({ $merge: { into: { db: 'app', coll: name } } })],
      [{ explain: pipeline({ $unionWith: { coll: name } }) }],
      [{ create: 'view', viewOn: name }],
      [{ collMod: 'view', viewOn: 'mine', pipeline: [{ $unionWith: name }] }],
      [
        { bulkWrite: 1, nsInfo: [{ ns: 'app.mine' }, { ns: `app.${name}` }], ops: [{ insert: 1, document: {} }] },
        'admin',
      ],
      [{ renameCollection: `app.${name}`, to: 'app.mine', dropTarget: true }, 'admin'],
    ]) {
      t.is(await codeOf(ann, command, db), name === 'secret' ? UNAUTHORIZED : undefined, JSON.stringify(command));
    }
  }
  await root.db('app').command({ collMod: 'view', viewOn: 'secret', pipeline: [] });
  await root.db('app').collection('secret').insertOne({ _id: 1 });
  await root.db('other').collection('c').insertOne({});
  t.deepEqual(await ann.db('app').collection('view').find().toArray(), [{ _id: 1 }]);
  const listing = await ann.db('app').command({ listCollections: 1, nameOnly: true, authorizedCollections: true });
  t.deepEqual(listing.cursor.firstBatch.map(({ name }) => name).sort(), ['mine', 'view']);
  t.deepEqual((await ann.db('admin').command({ listDatabases: 1, nameOnly: true })).databases, [{ name: 'app' }]);
});

test('the built-in roles allow what they should and no more', async (t) => {
  const { userWith } = await setUp(t);
  const commands = {
    find: [{ find: 'c' }],
    insert: [{ insert: 'c', documents: [{}] }],
    collMod: [{ collMod: 'c' }],
    usersInfo: [{ usersInfo: 1 }],
    elsewhere: [{ find: 'c' }, 'other'],
    credentials: [{ find: 'system.users' }, 'admin'],
    cluster: [{ getDefaultRWConcern: 1 }, 'admin'],
    failPoint: [{ configureFailPoint: 'failCommand', mode: 'off' }, 'admin'],
  };
  for (const [role, db, expected] of [
    ['read', 'app', 'find'],
    ['readWrite', 'app', 'find insert'],
    ['dbAdmin', 'app', 'collMod'],
    ['userAdmin', 'app', 'usersInfo'],
    ['dbOwner', 'app', 'find insert collMod usersInfo'],
    ['readAnyDatabase', 'admin', 'find elsewhere'],
    ['clusterMonitor', 'admin', 'cluster'],
    ['backup', 'admin', 'find elsewhere credentials'],
    ['root', 'admin', Object.keys(commands).join(' ')],
  ]) {
    const client = await userWith(role, [{ role, db }]);
    const allowed = [];
    for (const [name, args] of Object.entries(commands)) {
      if ((await codeOf(client, ...args)) !== UNAUTHORIZED) allowed.push(name);
    }
    t.is(allowed.join(' '), expected, role);
  }
});

test('cursors and sessions belong to their user', async (t) => {
  const { root, userWith } = await setUp(t);
  const [ann, bob] = [await userWith('ann', ['read']), await userWith('bob', ['read'])];
  await root.db('app').collection('c').insertMany([{}, {}, {}, {}]);
  const session = ann.startSession();
  const { cursor } = await ann.db('app').command({ find: 'c', batchSize: 1 }, { session });
  const getMore = { getMore: cursor.id, collection: 'c', batchSize: 1 };
  t.is(await codeOf(bob, getMore), UNAUTHORIZED);
  t.is(await codeOf(bob, { killCursors: 'c', cursors: [cursor.id] }), UNAUTHORIZED);
  await bob.db('admin').command({ killSessions: [session.id] });
  await t.notThrowsAsync(ann.db('app').command(getMore, { session }));
  await root.db('app').command({ revokeRolesFromUser: 'ann', roles: ['read'] });
  await t.throwsAsync(ann.db('app').command(getMore, { session }), { code: UNAUTHORIZED });
});

test('authentication restrictions limit where a user may come from', async (t) => {
  const { userWith } = await setUp(t);
  const from = (name, range) => userWith(name, [], { authenticationRestrictions: [{ clientSource: [range] }] });
  t.is(await codeOf(await from('near=here,now', '127.0.0.0/8'), { ping: 1 }), undefined);
  t.is(await codeOf(await from('far', '192.0.2.0/24'), { ping: 1 }), LOGIN_FAILED.code);
});

test('users and roles are described, and bad definitions are refused', async (t) => {
  const { root, userWith } = await setUp(t);
  const privileges = [{ resource: { db: 'app', collection: 'c' }, actions: ['find'] }];
  await root.db('app').command({ createRole: 'r', privileges, roles: [] });
  await root.db('app').command({ createRole: 'q', privileges: [], roles: ['r'] });
  await userWith('ann', ['q'], { customData: { a: 1 } });
  const [ann] = (await root.db('app').command({ usersInfo: 'ann', showPrivileges: true })).users;
  t.like(ann, { _id: 'app.ann', customData: { a: 1 }, credentials: undefined, inheritedPrivileges: privileges });
  const [q] = (await root.db('app').command({ rolesInfo: 'q' })).roles;
  t.like(q, { isBuiltin: false, inheritedRoles: [{ role: 'r', db: 'app' }], privileges: undefined });
  for (const [command, code] of [
    [{ createUser: 'ann', pwd: 'pw', roles: [] }, 51003],
    [{ createUser: 'bob', roles: [] }, 2],
    [{ createUser: 'bob', pwd: '\u0007', roles: [] }, 50692],
    [{ createUser: 'bob', pwd: 'pw', roles: ['root'] }, 31],
    [{ updateUser: 'ann' }, 2],
    [{ updateUser: 'ann', mechanisms: ['SCRAM-SHA-256'] }, 2],
    [{ dropUser: 'bob' }, 11],
    [{ usersInfo: 1, showPrivileges: true }, 20],
    [{ createRole: 'read', privileges: [], roles: [] }, 2],
    [{ createRole: 's', privileges: [{ resource: { cluster: true }, actions: ['top'] }], roles: [] }, 49],
    [{ createRole: 's', privileges: [{ ...privileges[0], actions: ['fnd'] }], roles: [] }, 2],
    [{ grantRolesToRole: 'r', roles: ['q'] }, 49],
  ]) {
    t.is(await codeOf(root, command), code, JSON.stringify(command));
  }
  t.like(await root.db('app').command({ dropAllUsersFromDatabase: 1 }), { n: 1 });
});

test('a redacted command holds no secret', (t) => {
  const redacted = (fields) => redactCommand(Doc.of(fields));
  t.deepEqual(redacted({ createUser: 'ann', pwd: 'pw' }).values(), ['ann', 'xxx']);
  const hello = redacted({ hello: 1, speculativeAuthenticate: Doc.of({ saslStart: 1, payload: 'n,,n=ann' }) });
  t.deepEqual(hello.get('speculativeAuthenticate').values(), [1, 'xxx']);
  t.deepEqual(redacted({ find: 'c', pwd: 1 }).values(), ['c', 1]);
});
