import { MongoInvalidArgumentError } from './errors/errors.ts';

/** A database, or a collection in one. */
export class MongoDBNamespace {
  readonly db: string;
  readonly collection?: string;

  constructor(db: string, collection?: string) {
    this.db = db;
    this.collection = collection;
  }

  /** Parses `database.collection`. Only the first dot separates. */
  static fromString(namespace: string): MongoDBNamespace {
    if (typeof namespace !== 'string' || namespace === '') {
      throw new MongoInvalidArgumentError('A namespace must be a string of the form database.collection');
    }
    const dot = namespace.indexOf('.');
    return dot < 0 ? new this(namespace) : new this(namespace.slice(0, dot), namespace.slice(dot + 1));
  }

  toString(): string {
    return this.collection ? `${this.db}.${this.collection}` : this.db;
  }
}
