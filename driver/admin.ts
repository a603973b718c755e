import type { Document } from 'bson';
import { listDatabases, runCommand } from './operations/administration.ts';
import type { Scope } from './scope.ts';
import type { ListDatabasesOptions, RunCommandOptions } from './types/options.ts';
import type { ListDatabasesResult } from './types/results.ts';

/** Commands on the deployment as a whole, which run in the `admin` database. */
export class Admin {
  readonly #scope: Scope;

  /** @internal */
  constructor(scope: Scope) {
    this.#scope = { ...scope, database: 'admin' };
  }

  command(command: Document, options?: RunCommandOptions): Promise<Document> {
    return runCommand(this.#scope, command, options);
  }

  ping(options?: RunCommandOptions): Promise<Document> {
    return this.command({ ping: 1 }, options);
  }

  buildInfo(options?: RunCommandOptions): Promise<Document> {
    return this.command({ buildInfo: 1 }, options);
  }

  /** The same as `buildInfo`. */
  serverInfo(options?: RunCommandOptions): Promise<Document> {
    return this.buildInfo(options);
  }

  serverStatus(options?: RunCommandOptions): Promise<Document> {
    return this.command({ serverStatus: 1 }, options);
  }

  replSetGetStatus(options?: RunCommandOptions): Promise<Document> {
    return this.command({ replSetGetStatus: 1 }, options);
  }

  listDatabases(options?: ListDatabasesOptions): Promise<ListDatabasesResult> {
    return listDatabases(this.#scope, options);
  }
}
