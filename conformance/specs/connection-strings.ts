import assert from 'node:assert/strict';
import type { Document } from 'bson';
import { isSocketPath, parseTcpAddress } from '../../driver/connection-string/address.ts';
import { optionNamed } from '../../driver/connection-string/options.ts';
import { ConnectionString, MongoClient, MongoError, ReadConcern, WriteConcern } from '../../driver/index.ts';
import { orNull, type SpecCase } from './spec-case.ts';

function eachTest(file: Document, check: (test: Document) => void): SpecCase[] {
  const run = (test: Document): void => (test.valid ? check(test) : assert.throws(() => check(test), MongoError));
  return file.tests.map((test: Document) => ({ description: test.description, run: () => run(test) }));
}

/** The tests know no collection in a URI, and take all of its path for the database. */
export const pathOf = ({ database, collection }: ConnectionString): string | null =>
  orNull(collection ? `${database}.${collection}` : database);

export function checkOptions(actual: Document, expected: Document): void {
  for (const [name, value] of Object.entries(expected))
    assert.deepEqual(actual[optionNamed(name) ?? name], value, name);
}

export function uriCases(file: Document): SpecCase[] {
  return eachTest(file, ({ uri, valid, warning, hosts, auth, options }) => {
    const parsed = new ConnectionString(uri);
    if (!valid) return;
    assert.equal(parsed.warnings.length > 0, warning, 'warnings');
    if (hosts) {
      const actual = parsed.hosts.map((host) => (isSocketPath(host) ? { host } : parseTcpAddress(host)));
      assert.deepEqual(
        actual.map(({ host, port }: Document) => [host, orNull(port)]),
        hosts.map(({ host, port }: Document) => [host, port]),
      );
    }
    if (auth)
      assert.deepEqual(
        { username: orNull(parsed.username), password: orNull(parsed.password), db: pathOf(parsed) },
        auth,
      );
    checkOptions(parsed.options, options ?? {});
  });
}

export function credentialCases(file: Document): SpecCase[] {
  return eachTest(file, ({ uri, valid, credential }) => {
    const { credentials } = new ConnectionString(uri);
    if (!valid) return;
    if (!credential) return assert.equal(credentials, undefined);
    const { username, password, source, mechanism, mechanismProperties } = credentials!;
    assert.deepEqual(
      {
        username: orNull(username),
        password: orNull(password),
        source,
        mechanism,
        mechanism_properties: mechanismProperties,
      },
      {
        ...credential,
        mechanism: credential.mechanism ?? 'DEFAULT',
        mechanism_properties: credential.mechanism_properties ?? {},
      },
    );
  });
}

export function concernCases(file: Document): SpecCase[] {
  return eachTest(file, (test) => {
    if (test.uri) {
      const client = new MongoClient(test.uri);
      if (!test.valid) return;
      if (test.readConcern) assert.deepEqual({ ...client.readConcern }, test.readConcern);
      else assert.deepEqual({ ...client.writeConcern }, test.writeConcern);
      return;
    }
    const concern = test.readConcern ? ReadConcern.from(test.readConcern) : WriteConcern.from(test.writeConcern);
    assert.deepEqual(concern.toJSON(), test.readConcernDocument ?? test.writeConcernDocument);
    assert.equal(Object.keys(concern.toJSON()).length === 0, test.isServerDefault);
    if (concern instanceof WriteConcern) assert.equal(concern.isAcknowledged, test.isAcknowledged);
  });
}
