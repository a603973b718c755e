import assert from 'node:assert/strict';
import type { EventEmitter } from 'node:events';
import type { Document } from 'bson';
import { type Db, GridFSBucket, type Log, type MongoClient } from '../../../driver/index.ts';
import { preferenceOf } from '../selection.ts';
import { Skip, waitUntil } from '../spec-case.ts';
import type { Deployment } from './deployment.ts';

export interface ObservedEvent {
  /** As the tests name it, such as `commandStartedEvent`. */
  name: string;
  event: Document;
}

/** The arguments or options of a test, under the driver's names. */
export function translateOptions({ readPreference, ...options }: Document = {}): Document {
  return {
    ...options,
    ...(readPreference && { readPreference: preferenceOf(readPreference) }),
  };
}

/** The named objects of one test. They are of many classes, and tests call their methods by name. */
export class Entities {
  readonly events = new Map<string, ObservedEvent[]>();
  readonly logs = new Map<string, Log[]>();
  readonly checkedOut = new Map<string, number>();
  private readonly byId = new Map<string, Document>();
  private readonly clients: MongoClient[] = [];
  private isObserving = true;

  constructor(private readonly deployment: Deployment) {}

  get(id: string): Document {
    assert.ok(this.byId.has(id), `There is no entity ${id}`);
    return this.byId.get(id)!;
  }

  set(id: string, entity: Document): void {
    this.byId.set(id, entity);
  }

  async create(descriptions: Document[] = []): Promise<void> {
    for (const [kind, description] of descriptions.flatMap(Object.entries)) {
      this.set(description.id, await this.build(kind, description));
    }
  }

  stopObserving(): void {
    this.isObserving = false;
  }

  /** Closing a client closes its cursors and sessions too. */
  async close(): Promise<void> {
    await Promise.all(this.clients.map((client) => client.close()));
  }

  private async build(kind: string, description: Document): Promise<Document> {
    switch (kind) {
      case 'client':
        return this.buildClient(description);
      case 'database':
        return this.get(description.client).db(description.databaseName, translateOptions(description.databaseOptions));
      case 'collection':
        return this.get(description.database).collection(
          description.collectionName,
          translateOptions(description.collectionOptions),
        );
      case 'session': {
        const { snapshotTime, defaultTransactionOptions, ...options } = description.sessionOptions ?? {};
        return this.get(description.client).startSession({
          ...options,
          snapshotTime: snapshotTime && this.get(snapshotTime),
          defaultTransactionOptions: translateOptions(defaultTransactionOptions),
        });
      }
      case 'thread':
        return { work: Promise.resolve() };
      case 'bucket':
        return new GridFSBucket(this.get(description.database) as Db, translateOptions(description.bucketOptions));
      default:
        throw new Error(`The runner does not know the entity ${kind}`);
    }
  }

  private async buildClient(description: Document): Promise<MongoClient> {
    const { id, uriOptions, serverApi, observeLogMessages, awaitMinPoolSizeMS } = description;
    if (uriOptions?.waitQueueSize) throw new Skip('the driver lacks waitQueueSize, which the specification deprecates');
    const logs: Log[] = [];
    this.logs.set(id, logs);
    const client = this.deployment.newClient({
      ...uriOptions,
      serverApi,
      monitorCommands: true,
      mongodbLogComponentSeverities: observeLogMessages,
      mongodbLogMaxDocumentLength: 0,
      mongodbLogPath: { write: (log) => (log.commandName ?? log.operation) !== 'configureFailPoint' && logs.push(log) },
    });
    this.clients.push(client);
    this.checkedOut.set(id, 0);
    client.on('connectionCheckedOut', () => this.checkedOut.set(id, this.checkedOut.get(id)! + 1));
    client.on('connectionCheckedIn', () => this.checkedOut.set(id, this.checkedOut.get(id)! - 1));
    if (awaitMinPoolSizeMS) {
      let ready = 0;
      await client.on('connectionReady', () => ready++).connect();
      await waitUntil('the pool to fill', () => ready >= client.options.minPoolSize, awaitMinPoolSizeMS);
    }
    this.observe(client, description);
    // Tests of monitoring wait for events without running an operation, as if a client connected when it was made.
    await client.core.open();
    return client;
  }

  private observe(client: EventEmitter, { id, observeEvents = [], ...description }: Document): void {
    const { ignoreCommandMonitoringEvents = [], observeSensitiveCommands } = description;
    const observed: ObservedEvent[] = [];
    this.events.set(id, observed);
    const ignored = [...ignoreCommandMonitoringEvents, 'configureFailPoint'];
    const hiddenRequests = new Set<number>();
    client.on('commandStarted', ({ command, commandName, requestId }) => {
      const isRedacted = Object.keys(command).length === 0;
      if (ignored.includes(commandName) || (isRedacted && !observeSensitiveCommands)) hiddenRequests.add(requestId);
    });
    for (const name of observeEvents) {
      client.on(name.replace(/Event$/, '').replace(/^pool/, 'connectionPool'), (event) => {
        if (this.isObserving && !hiddenRequests.has(event.requestId)) observed.push({ name, event });
      });
    }
  }
}
