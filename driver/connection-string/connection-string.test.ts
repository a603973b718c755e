import { inspect } from 'node:util';
import test from 'ava';
import fc from 'fast-check';
import { ConnectionString, MongoClient, MongoError, MongoParseError } from '../index.ts';

const dns = (targets, txt = []) => ({
  resolveSrv: async (name) =>
    name === '_mongodb._tcp.db.example.com' ? targets.map((host) => ({ name: host, port: 1 })) : [],
  resolveTxt: async () => txt,
});

test('every part of a connection string has an accessor', (t) => {
  const query =
    'REPLICASET=rs;w=majority&wtimeoutMS=5&readConcernLevel=local&readPreference=SECONDARY&maxStalenessSeconds=90' +
    '&readPreferenceTags=dc: ny ,rack:1;readPreferenceTags=&compressors=zstd,zlib&maxLifeTimeMS=9&ssl=true';
  const uri = new ConnectionString(`mongodb://a%40b:p%3Aw@One,[::1]:2,%2Ftmp%2FM.sock/shop.orders.2026?${query}`);
  t.like(uri, {
    isSrvProtocol: false,
    hosts: ['one', '[::1]:2', '/tmp/M.sock'],
    username: 'a@b',
    password: 'p:w',
    database: 'shop',
    collection: 'orders.2026',
    credentials: { username: 'a@b', password: 'p:w', source: 'shop', mechanism: 'DEFAULT' },
    options: { replicaSet: 'rs', compressors: ['zstd', 'zlib'], maxLifeTimeMS: 9, tls: true },
    readConcern: { level: 'local' },
    writeConcern: { w: 'majority', wtimeoutMS: 5 },
    readPreference: { mode: 'secondary', maxStalenessSeconds: 90, tags: [{ dc: 'ny', rack: '1' }, {}] },
  });
  t.deepEqual(uri.warnings, []);
});

test('older names of options still work', (t) => {
  const uri = new ConnectionString(
    'mongodb://u@h/?safe=false&sslInvalidHostNameAllowed=true&authMechanism=GSSAPI&gssapiServiceName=x',
  );
  t.like(uri, {
    writeConcern: { w: 0 },
    options: { tlsAllowInvalidHostnames: true },
    credentials: { source: '$external', mechanismProperties: { SERVICE_NAME: 'x' } },
  });
});

test('an invalid string is refused, without quoting its password', (t) => {
  const invalid = [
    'http://u:hunter2@h',
    'mongodb://',
    'mongodb://u:hunter2@h:0',
    'mongodb://u:hunter2:x@h',
    'mongodb://u:hunter2/x@h',
    'mongodb://u:1?hunter2@h/?w=1',
    'mongodb://u:hunter2%@h',
    'mongodb://u:hunter2@h/?w',
    'mongodb://u:hunter2@a,b/?directConnection=true',
    'mongodb://h/?proxyPassword=hunter2',
    'mongodb+srv://u:hunter2@h:1',
  ];
  for (const uri of invalid) {
    t.notRegex(inspect(t.throws(() => new ConnectionString(uri), { instanceOf: MongoParseError }, uri)), /hunter2/);
  }
});

test('no way of printing shows a password', (t) => {
  const text =
    'mongodb://u:hunter2@h/?proxyHost=p&proxyUsername=u&PROXYpassword=hunter2;tlsCertificateKeyFilePassword=hunter2';
  const uri = new ConnectionString(text);
  const client = new MongoClient(uri, { passphrase: 'hunter2' });
  for (const value of [uri, uri.options, uri.credentials, client, client.options, client.db().collection('c').find()]) {
    t.notRegex(`${value} ${JSON.stringify(value)} ${inspect(value, { depth: null, showHidden: true })}`, /hunter2/);
  }
  t.is(String(new ConnectionString('mongodb://h/?W=1&password=hunter2')), 'mongodb://h/?W=1&password=****');
  t.is(uri.connectionString, text);
  t.is(client.options.proxyPassword, 'hunter2');
});

test('strings that mean the same are equal', (t) => {
  const [uri, same, ...others] = [
    'u:p@a,b/db?w=1&tls=true',
    'u:%70@B:27017,a/db?SSL=true;w=1',
    'u:q@a,b/db?w=1&tls=true',
    'u:p@a,b/db?w=2&tls=true',
    'u:p@a/db?w=1&tls=true',
  ].map((text) => new ConnectionString(`mongodb://${text}`));
  t.true(uri.equals(same));
  t.is(uri.hashCode(), same.hashCode());
  for (const other of others) t.false(uri.equals(other));
});

test('mongodb+srv takes hosts and options from DNS, within its domain', async (t) => {
  const resolve = (query, ...records) =>
    new ConnectionString(`mongodb+srv://db.example.com/?${query}`, dns(...records)).resolve();
  t.deepEqual(await resolve('authSource=mine', ['A.example.com.'], [['replicaSet=rs&auth', 'Source=theirs']]), {
    hosts: ['a.example.com:1'],
    options: { tls: true, replicaSet: 'rs', authSource: 'mine' },
  });
  t.is((await resolve('srvMaxHosts=1', ['a.example.com', 'b.example.com'])).hosts.length, 1);
  await t.throwsAsync(resolve('', ['a.badexample.com']), { message: /outside the domain/ });
  await t.throwsAsync(resolve('srvServiceName=other', ['a.example.com']), { message: /no SRV records/ });
  await t.throwsAsync(resolve('', ['a.example.com'], [['tls=false']]), { message: /may set only/ });
});

test('a client refuses what a string only warns of, and lets its own options win', (t) => {
  t.like(new ConnectionString('mongodb://h/?tls=yes').warnings, [{ ignored: true }]);
  t.throws(() => new MongoClient('mongodb://h/?tls=yes'), { message: 'tls must be true or false' });
  t.throws(() => new MongoClient('mongodb://h/?tsl=true'), { message: /tsl is not supported/ });
  t.throws(() => new MongoClient('mongodb://h', { maxPoolSize: -1 }), { message: /maxPoolSize must be/ });
  t.throws(() => new MongoClient('mongodb://h', { autoEncryption: {} }), {
    message: /autoEncryption is not supported/,
  });
  const client = new MongoClient('mongodb://h/?w=1&journal=true&maxPoolSize=1', {
    maxPoolSize: 2,
    writeConcern: { w: 2 },
  });
  t.like(client.options, { maxPoolSize: 2, writeConcern: { w: 2, journal: true }, hosts: ['h:27017'] });
});

test('a read preference given as an object keeps the tags and staleness beside it', (t) => {
  const uri = 'mongodb://h/?readPreference=nearest&readPreferenceTags=dc:ny';
  const resolved = (readPreference) =>
    new MongoClient(uri, { readPreference, maxStalenessSeconds: 90 }).readPreference.toJSON();
  t.deepEqual(resolved({ mode: 'secondary' }), { mode: 'secondary', tags: [{ dc: 'ny' }], maxStalenessSeconds: 90 });
  t.deepEqual(resolved({ mode: 'primary' }), { mode: 'primary' });
});

test('any text gives a connection string or a clear error', (t) => {
  const pieces = [
    'mongodb://',
    'a',
    ':',
    '@',
    '/',
    '?',
    '&',
    '=',
    ',',
    '%',
    '%2F',
    '.sock',
    '[',
    ']',
    '1',
    'w',
    '__proto__',
    'readPreferenceTags',
    'authMechanism=PLAIN',
  ];
  const property = fc.property(fc.array(fc.constantFrom(...pieces), { maxLength: 12 }), (parts) => {
    try {
      t.regex(String(new ConnectionString(`mongodb://${parts.join('')}`)), /^mongodb:/);
    } catch (error) {
      if (!(error instanceof MongoError)) throw error;
    }
  });
  fc.assert(property, { seed: 1, numRuns: 3000 });
});
