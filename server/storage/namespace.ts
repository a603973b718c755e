import { Code, fail, utf8Length } from '../values/index.ts';

const MAX_DATABASE_NAME_BYTES = 63;
const MAX_NAMESPACE_BYTES = 255;

export const INTERNAL_DATABASES: readonly string[] = ['admin', 'config', 'local'];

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

  /** The stricter rules for the name of a new collection. */
  checkCreatable(): void {
    if (this.collection.includes('$') || this.db.includes('$')) {
      fail(Code.InvalidNamespace, `Invalid collection name: '${this.full}'`);
    }
    if (utf8Length(this.full) > MAX_NAMESPACE_BYTES) {
      fail(Code.InvalidNamespace, `The namespace ${this.full} is longer than ${MAX_NAMESPACE_BYTES} bytes`);
    }
  }
}
