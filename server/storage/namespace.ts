import { Code, fail, utf8Length } from '../values/index.ts';

const MAX_DATABASE_NAME_BYTES = 63;
const MAX_NAMESPACE_BYTES = 255;

export const INTERNAL_DATABASES: readonly string[] = ['admin', 'config', 'local'];

/** Before the name of a time series collection, it names that collection's buckets. */
export const BUCKETS_PREFIX = 'system.buckets.';

const SERVER_WRITTEN = ['system.views', 'system.profile'];

/** The system collections that can exist: in any database, or in the one that is named. */
const SYSTEM_NAMES: ReadonlySet<string> = new Set([
  ...SERVER_WRITTEN,
  'system.js',
  'system.users',
  'admin.system.backup_users',
  'admin.system.keys',
  'admin.system.new_users',
  'admin.system.roles',
  'admin.system.version',
  'config.system.indexBuilds',
  'config.system.sessions',
  'local.system.healthlog',
  'local.system.replset',
]);

export function checkDatabaseName(db: string): void {
  if (db === '' || /[/\\. "\0]/.test(db) || utf8Length(db) > MAX_DATABASE_NAME_BYTES) {
    fail(Code.InvalidNamespace, `Invalid database name: '${db}'`);
  }
}

/** A database and a collection name. The collection need not exist. */
export class Namespace {
  /** `db.collection`. */
  readonly full: string;

  constructor(
    readonly db: string,
    readonly collection: string,
  ) {
    this.full = `${db}.${collection}`;
  }

  /** From a client's names, by the rules for reading. */
  static checked(db: string, collection: string): Namespace {
    checkDatabaseName(db);
    if (collection === '' || collection.startsWith('.') || collection.includes('\0')) {
      fail(Code.InvalidNamespace, `Invalid namespace specified '${db}.${collection}'`);
    }
    return new Namespace(db, collection);
  }

  /** From a client's `db.collection`. */
  static parse(full: string): Namespace {
    const dot = full.indexOf('.');
    if (dot < 0) fail(Code.InvalidNamespace, `Invalid namespace specified '${full}'`);
    return Namespace.checked(full.slice(0, dot), full.slice(dot + 1));
  }

  get isSystem(): boolean {
    return this.collection.startsWith('system.');
  }

  get isOplog(): boolean {
    return this.db === 'local' && this.collection.startsWith('oplog.');
  }

  /** The stricter rules for the name of a new collection. */
  checkCreatable(code: number = Code.InvalidNamespace): void {
    if (this.collection.includes('$') || this.db.includes('$')) fail(code, `Invalid collection name: '${this.full}'`);
    if (utf8Length(this.full) > MAX_NAMESPACE_BYTES) {
      fail(code, `The namespace ${this.full} is longer than ${MAX_NAMESPACE_BYTES} bytes`);
    }
    if (this.collection.startsWith(BUCKETS_PREFIX)) {
      fail(Code.IllegalOperation, `Only a time-series collection can have the buckets ${this.full}`);
    }
    if (this.isSystem && !SYSTEM_NAMES.has(this.collection) && !SYSTEM_NAMES.has(this.full)) {
      fail(code, `Invalid system namespace: ${this.full}`);
    }
    if (this.isOplog) fail(code, `${this.full} is reserved for replication`);
  }

  /** Itself, if a client may write documents to it. */
  writable(): this {
    if (!this.isSystem || this.collection.startsWith(BUCKETS_PREFIX)) return this;
    this.checkCreatable();
    return SERVER_WRITTEN.includes(this.collection)
      ? fail(Code.InvalidNamespace, `cannot write to ${this.full}`)
      : this;
  }
}
