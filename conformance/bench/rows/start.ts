import { MongoClient } from 'mongodb';
import { startMongod } from '../../targets/mongod.ts';
import { importMongolet } from '../built.ts';
import { median, takeTurns } from '../measure.ts';
import type { Task } from '../measure.ts';
import { runProgram, startMongoletCommand } from '../processes.ts';
import type { Service } from '../processes.ts';
import { speed } from '../report.ts';
import type { Result, Row } from '../report.ts';
import type { Rig } from '../rig.ts';

const TURNS = { warmUp: 1, rounds: 9 };
const FURTHER_SERVERS = 10;

/** From nothing until the official driver has an answer. */
function untilItAnswers(start: () => Promise<Service>): Task {
  let service: Service;
  let client: MongoClient;
  return {
    async run() {
      service = await start();
      client = new MongoClient(service.uri);
      return (await client.db().command({ ping: 1 })).ok;
    },
    after: () => client.close().then(() => service.stop()),
  };
}

async function measure({ options: { mongod } }: Rig): Promise<Result[]> {
  const { startServer } = await importMongolet();
  const fresh: number[] = [];
  const further: number[] = [];
  async function startFurtherServers(): Promise<void> {
    for (let i = 0; i < FURTHER_SERVERS; i++) {
      const start = performance.now();
      const server = await startServer();
      further.push(performance.now() - start);
      await server.stop();
    }
  }
  const times = await takeTurns(TURNS, {
    mongod: mongod === undefined ? undefined : untilItAnswers(() => startMongod(mongod)),
    command: untilItAnswers(startMongoletCommand),
    // These two keep their own time, which leaves out Node.js's own start, and the stopping of servers.
    fresh: { unchecked: true, run: async () => fresh.push(await runProgram<number>('first-insert')) },
    further: { unchecked: true, run: startFurtherServers },
  });
  const first = 'Import, `startServer()` and a first insert, in a fresh process';
  return [
    speed('inProcess', first, median(fresh.slice(TURNS.warmUp)), times.mongod, 10),
    speed('inProcess', 'A further server in the same process', median(further), times.mongod, 300),
    speed('overTcp', 'The `mongolet` command, until it answers', times.command!, times.mongod, 2.5),
  ];
}

export const START_ROWS: Row[] = [{ name: 'start', measure }];
