import { randomBytes } from 'node:crypto';
import type { Document } from 'bson';
import type { Db, MongoClient, MongoClientOptions } from 'mongodb';
import type { Target } from '../targets/target.ts';
import type { AnyDocument, Areas, Case, Context, DataSet, Needs } from './case.ts';

const CASE_LIMIT_MS = 60_000;
/** Every number and regular expression keeps its BSON type. */
const EXACT = { promoteValues: false, promoteLongs: false, bsonRegExp: true };

export interface Result {
  readonly area: string;
  readonly name: string;
  readonly status: 'passed' | 'failed' | 'skipped';
  /** Why it failed or was skipped. */
  readonly reason?: string;
  readonly milliseconds: number;
}

export interface Run {
  readonly target: string;
  readonly serverVersion: string;
  readonly results: readonly Result[];
}

export interface RunOptions {
  /** Allows the cases that change settings of the whole server. */
  readonly serverWide?: boolean;
  /** Runs only the cases whose `area name` it matches. */
  readonly grep?: RegExp;
  /** Is told of each command that a case sends. */
  readonly onCommand?: (name: string, command: Document) => void;
}

interface ServerFacts {
  readonly version: string;
  readonly replicaSet: boolean;
}

function lack(needs: Needs, server: ServerFacts, options: RunOptions): string | undefined {
  if (needs.since && server.version.localeCompare(needs.since, 'en', { numeric: true }) < 0) {
    return `needs MongoDB ${needs.since}`;
  }
  if (needs.replicaSet && !server.replicaSet) return 'needs a replica set';
  return needs.serverWide && !options.serverWide ? 'changes the whole server: allow it with --server-wide' : undefined;
}

async function withinLimit(work: Promise<void>): Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  const limit = new Promise<never>((_, reject) => {
    timer = setTimeout(() => reject(new Error(`no outcome within ${CASE_LIMIT_MS} ms`)), CASE_LIMIT_MS);
  });
  await Promise.race([work, limit]).finally(() => clearTimeout(timer));
}

/** The databases and clients of one run. Every database is named after `prefix`, which no other run has. */
class Workspace {
  private readonly prefix = `conformance_${randomBytes(6).toString('hex')}`;
  private readonly sharedCollections = new Map<DataSet, string>();
  /** Reported already, so that one leak fails one case. */
  private readonly leaked = new Set<string>();
  private serial = 0;
  private readonly client: MongoClient;
  private readonly db: Db;

  constructor(
    private readonly target: Target,
    private readonly options: RunOptions,
  ) {
    this.client = this.connect({});
    this.db = this.client.db(this.prefix);
  }

  async facts(): Promise<ServerFacts> {
    const { version } = await this.db.command({ buildInfo: 1 });
    return { version, replicaSet: (await this.db.command({ hello: 1 })).setName !== undefined };
  }

  async run(testCase: Case): Promise<void> {
    const cleanUps: (() => unknown)[] = [];
    const errors: unknown[] = [];
    const attempt = (work: () => unknown): Promise<unknown> =>
      withinLimit((async () => void (await work()))()).catch((error) => errors.push(error));
    await attempt(() => testCase.run(this.context(cleanUps)));
    await attempt(() => this.refuseLeakedCursors());
    for (const cleanUp of cleanUps.reverse()) await attempt(cleanUp);
    if (errors.length > 0) throw errors[0];
  }

  async close(used: boolean): Promise<void> {
    try {
      if (used) await this.db.dropDatabase();
    } finally {
      await this.client.close();
    }
  }

  private connect(options: MongoClientOptions): MongoClient {
    const { onCommand } = this.options;
    const client = this.target.connect({ monitorCommands: onCommand !== undefined, ...options });
    return client.on('commandStarted', ({ commandName, command }) => onCommand?.(commandName, command));
  }

  private context(cleanUps: (() => unknown)[]): Context {
    const { client, db } = this;
    const own = `c${++this.serial}`;
    return {
      driver: this.target.driver,
      client,
      db,
      collection: db.collection(own),
      shared: (data) => this.shared(data),
      name: (suffix) => `${own}_${suffix}`,
      ownDatabase: () => {
        const database = client.db(`${this.prefix}_${++this.serial}`);
        cleanUps.push(() => database.dropDatabase());
        return database;
      },
      connect: (options = {}) => {
        const further = this.connect(options);
        cleanUps.push(() => further.close());
        return further;
      },
      command: (command, database = db) => database.command(command, EXACT),
      admin: (command) => client.db('admin').command(command, EXACT),
      defer: (cleanUp) => void cleanUps.push(cleanUp),
    };
  }

  private async shared(data: DataSet): Promise<string> {
    const known = this.sharedCollections.get(data);
    if (known !== undefined) return known;
    const collection = this.db.collection<AnyDocument>(`shared${++this.serial}`);
    if (data.indexes) await collection.createIndexes(data.indexes.map((key) => ({ key })));
    await collection.insertMany(data.documents.map((document) => ({ ...document })));
    this.sharedCollections.set(data, collection.collectionName);
    return collection.collectionName;
  }

  private async refuseLeakedCursors(): Promise<void> {
    const pipeline = [
      { $currentOp: { idleCursors: true } },
      { $match: { type: 'idleCursor', ns: { $regex: `^${this.prefix}` } } },
    ];
    const open = await this.client.db('admin').aggregate(pipeline).toArray();
    const fresh = open.filter(({ cursor }) => !this.leaked.has(String(cursor.cursorId)));
    for (const { cursor } of fresh) this.leaked.add(String(cursor.cursorId));
    if (fresh.length > 0) throw new Error(`a cursor was left open on ${fresh.map(({ ns }) => ns).join(', ')}`);
  }
}

/** Runs the cases in turn. Nothing here or in them knows which server or driver it has. */
export async function runSuite(areas: Areas, target: Target, options: RunOptions = {}): Promise<Run> {
  const workspace = new Workspace(target, options);
  const results: Result[] = [];
  try {
    const server = await workspace.facts();
    for (const [area, cases] of Object.entries(areas)) {
      for (const testCase of cases) {
        if (options.grep?.test(`${area} ${testCase.name}`) === false) continue;
        const start = performance.now();
        let reason = lack(testCase, server, options);
        let status: Result['status'] = reason === undefined ? 'passed' : 'skipped';
        if (status === 'passed') {
          await workspace.run(testCase).catch((error) => ([status, reason] = ['failed', String(error)]));
        }
        results.push({
          area,
          name: testCase.name,
          status,
          reason,
          milliseconds: Math.round(performance.now() - start),
        });
      }
    }
    return { target: target.name, serverVersion: server.version, results };
  } finally {
    await workspace.close(results.length > 0);
  }
}
