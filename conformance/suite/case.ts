import type { Document, Double, ObjectId } from 'bson';
import type * as official from 'mongodb';

/** What a case is given. The types are the official driver's, whose interface the paired driver shares. */
export interface Context {
  /** The driver's exports, such as `GridFSBucket`. */
  readonly driver: typeof official;
  readonly client: official.MongoClient;
  /** A database of the suite's own. Cases share it, so a case uses only the collections that it is given. */
  readonly db: official.Db;
  /** An empty collection, which does not exist yet. */
  readonly collection: official.Collection<AnyDocument>;
  /** The name of a collection that holds this data. Cases share it, and only read it. */
  shared(data: DataSet): Promise<string>;
  /** A name that is this case's own, for a further collection, a user or a role. */
  name(suffix: string): string;
  /** A database for this case alone, which is dropped afterwards. */
  ownDatabase(): official.Db;
  /** A further client of the same server and driver, which is closed afterwards. */
  connect(options?: official.MongoClientOptions): official.MongoClient;
  /** Runs a command on `db`, or on the database given. Every number in the reply keeps its BSON type. */
  command(command: Document, db?: official.Db): Promise<Document>;
  /** Runs a command on `admin`, likewise. */
  admin(command: Document): Promise<Document>;
  /** Runs after the case, whether or not it passed. */
  defer(cleanUp: () => unknown): void;
}

export interface AnyDocument extends Document {
  _id?: string | number | Double | ObjectId;
}

export interface DataSet {
  readonly documents: readonly AnyDocument[];
  /** Key patterns. */
  readonly indexes?: readonly Document[];
}

/** What a case needs of its server. Where that is lacking, the case is skipped and counted. */
export interface Needs {
  /** The first MongoDB version that behaves so, such as `7.0`. */
  readonly since?: string;
  readonly replicaSet?: boolean;
  /** It changes settings of the whole server, so it runs only on one that is the suite's own or is offered up. */
  readonly serverWide?: boolean;
}

export interface Case extends Needs {
  readonly name: string;
  run(context: Context): Promise<void>;
}

/** The cases of one row of the report. */
export type Areas = Readonly<Record<string, readonly Case[]>>;

export function scenario(name: string, run: Case['run'], needs: Needs = {}): Case {
  return { name, run, ...needs };
}

export const since = (version: string): Needs => ({ since: version });
export const REPLICA_SET: Needs = { replicaSet: true };
export const SERVER_WIDE: Needs = { serverWide: true };
export const OWN_REPLICA_SET: Needs = { ...REPLICA_SET, ...SERVER_WIDE };
