import { MongoClient } from 'mongodb';
import type { Db } from 'mongodb';
import { startMongod } from '../targets/mongod.ts';
import { importMongolet, pairedClient } from './built.ts';
import { takeTurns } from './measure.ts';
import type { Task, Turns } from './measure.ts';
import { loadShop } from './orders.ts';
import { startFloor, startMongoletCommand } from './processes.ts';
import type { Service } from './processes.ts';

const DATABASE = 'bench';

/** All but `inProcess` are processes of their own, behind the official driver with its default options. */
export type Contender = 'inProcess' | 'overTcp' | 'mongod' | 'floor';
export type Times = Partial<Record<Contender, number>>;

export interface RigOptions {
  /** The path of a `mongod` binary. */
  mongod?: string;
  /** The folder of the driver specifications' test files. */
  specs?: string;
}

/** What the rows share. Each contender starts, and gets the shop's data, when a row first needs it. */
export class Rig {
  private readonly clients = new Map<Contender, MongoClient>();
  private readonly cleanUps: (() => Promise<void>)[] = [];
  private readonly remembered = new Map<unknown, unknown>();

  constructor(readonly options: RigOptions) {}

  /** Has the contenders take turns at the same task. With no `mongod` binary, the others run alone. */
  async race(names: readonly Contender[], turns: Turns, task: (db: Db, client: MongoClient) => Task): Promise<Times> {
    const tasks: Partial<Record<Contender, Task>> = {};
    for (const name of names) {
      if (name === 'mongod' && this.options.mongod === undefined) continue;
      tasks[name] = { ...task(await this.database(name), this.clients.get(name)!), unchecked: name === 'floor' };
    }
    return takeTurns(turns, tasks);
  }

  async database(name: Contender): Promise<Db> {
    if (!this.clients.has(name)) {
      const client = await this.open(name);
      if (name !== 'floor') await loadShop(client.db(DATABASE));
      this.clients.set(name, client);
    }
    return this.clients.get(name)!.db(DATABASE);
  }

  /** For a measurement that several rows report on. */
  once<T>(measure: (rig: Rig) => Promise<T>): Promise<T> {
    if (!this.remembered.has(measure)) this.remembered.set(measure, measure(this));
    return this.remembered.get(measure) as Promise<T>;
  }

  /** Stops every contender. A later row may start them again. */
  async release(): Promise<void> {
    this.clients.clear();
    for (const cleanUp of this.cleanUps.splice(0).reverse()) await cleanUp();
  }

  private async open(name: Contender): Promise<MongoClient> {
    if (name === 'inProcess') {
      const server = await (await importMongolet()).startServer();
      const client = pairedClient(server);
      this.cleanUps.push(() => client.close().then(() => server.stop()));
      return client;
    }
    const service = await this.start(name);
    const client = new MongoClient(service.uri);
    this.cleanUps.push(() => client.close().then(() => service.stop()));
    return client;
  }

  private start(name: Contender): Promise<Service> {
    if (name === 'mongod') return startMongod(this.options.mongod!);
    return name === 'floor' ? startFloor() : startMongoletCommand();
  }
}
