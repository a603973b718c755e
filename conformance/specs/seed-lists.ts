// The tests of `mongodb+srv` name records in a public DNS zone. A stand-in answers for it here, so they check the seeds
// and options that come of a look-up, and not the connection that would follow.
import assert from 'node:assert/strict';
import type { Document } from 'bson';
import { ConnectionString, type DnsClient, MongoError } from '../../driver/index.ts';
import { checkOptions, pathOf } from './connection-strings.ts';
import type { SpecCase } from './spec-case.ts';

const ZONE = 'test.build.10gen.cc';
const local = (...ports: number[]): string[] => ports.map((port) => `localhost.${ZONE}:${port}`);

const RECORDS: Record<string, { srv?: string[]; txt?: string[][]; service?: string }> = {
  test1: { srv: local(27017, 27018) },
  test2: { srv: local(27018, 27019) },
  test3: {},
  test4: { srv: [] },
  test5: { txt: [['replicaSet=repl0&authSource=thisDB']] },
  test6: { txt: [['replicaSet=repl0'], ['authSource=otherDB']] },
  test7: { txt: [['ssl=false']] },
  test8: { txt: [['authSource']] },
  test10: { txt: [['socketTimeoutMS=500']] },
  test11: { txt: [['replicaS', 'et=rep', 'l0']] },
  test12: { srv: ['localhost.build.10gen.cc:27017'] },
  test13: { srv: [`${ZONE}:27017`] },
  test14: { srv: ['localhost.not-test.build.10gen.cc:27017'] },
  test15: { srv: ['localhost.test.not-build.10gen.cc:27017'] },
  test16: { srv: ['localhost.test.build.not-10gen.cc:27017'] },
  test17: { srv: ['localhost.test.build.10gen.not-cc:27017'] },
  test18: { srv: [`localhost.sub.${ZONE}:27017`] },
  test19: { srv: ['localhost.evil.build.10gen.cc:27017', ...local(27017)] },
  test21: { txt: [['loadBalanced=false']] },
  test22: { srv: local(27017, 27018), service: 'customname' },
  test23: { srv: local(8000) },
  test24: { srv: local(8000), txt: [['loadBalanced=true']] },
};

const dns: DnsClient = {
  async resolveSrv(query) {
    const found = Object.entries(RECORDS).find(
      ([name, { service = 'mongodb' }]) => query === `_${service}._tcp.${name}.${ZONE}`,
    );
    const addresses = found ? (found[1].srv ?? local(27017)) : [];
    return addresses.map((address) => ({ name: address.split(':')[0], port: Number(address.split(':')[1]) }));
  },
  resolveTxt: async (query) => RECORDS[query.replace(`.${ZONE}`, '')]?.txt ?? [],
};

export function seedListCases(test: Document): SpecCase[] {
  const check = async (): Promise<void> => {
    const uri = new ConnectionString(test.uri, dns);
    const { hosts, options } = await uri.resolve();
    if (test.error) return;
    if (test.seeds) assert.deepEqual(hosts.sort(), test.seeds.sort());
    else assert.equal(hosts.length, test.numSeeds);
    checkOptions({ ...options, ssl: options.tls }, test.options ?? {});
    const login = {
      user: uri.username,
      password: uri.password,
      db: pathOf(uri),
      auth_database: pathOf(uri),
      defaultDatabase: pathOf(uri),
    };
    checkOptions(login, test.parsed_options ?? {});
  };
  return [{ description: test.uri, run: () => (test.error ? assert.rejects(check, MongoError) : check()) }];
}
