// Runs the tests of the unified test format.
import assert from 'node:assert/strict';
import { BSON, type Document } from 'bson';
import type { MongoClient } from '../../../driver/index.ts';
import { Deadline } from '../../../driver/transport/deadline.ts';
import { NotApplicable, Skip, type SpecCase } from '../spec-case.ts';
import type { Deployment } from './deployment.ts';
import { DRIVER_OPERATIONS, normalizeResult } from './driver-operations.ts';
import { Entities, translateOptions } from './entities.ts';
import { checkError, checkEvents, checkLogs } from './expectations.ts';
import { Matcher } from './match.ts';
import { RUNNER_OPERATIONS, type TestContext } from './runner-operations.ts';

const TEST_LIMIT_MS = 30_000;
/** Files that need more of a replica set than their requirements can say. */
const ASSUME_THREE_MEMBERS = [
  'rediscover-quickly-after-step-down',
  'replicaset-logging',
  'replica-set-logging',
  'replicaset-emit-topology-description-changed-before-close',
];
const MAJORITY = { writeConcern: { w: 'majority' } };

class UnifiedTest implements TestContext {
  readonly entities: Entities;
  readonly matcher = new Matcher((id) => this.entities.get(id));
  readonly client: MongoClient;
  readonly failPoints = new Set<string>();

  constructor(deployment: Deployment) {
    this.entities = new Entities(deployment);
    this.client = deployment.client;
  }

  async run(file: Document, test: Document): Promise<void> {
    try {
      await new Deadline(TEST_LIMIT_MS).race('in the test', this.exercise(file, test));
    } finally {
      this.entities.stopObserving();
      for (const configureFailPoint of this.failPoints)
        await this.client.db('admin').command({ configureFailPoint, mode: 'off' });
      await this.entities.close();
      // A transaction that a fail point left open would block the next test.
      if (JSON.stringify(test).includes('Transaction'))
        await this.client
          .db('admin')
          .command({ killAllSessions: [] })
          .catch(() => {});
    }
    for (const { databaseName, collectionName, documents } of test.outcome ?? []) {
      const stored = await this.client.db(databaseName).collection(collectionName).find().sort({ _id: 1 }).toArray();
      this.matcher.check(stored, documents, 'outcome', false);
    }
  }

  async perform(operation: Document): Promise<void> {
    const { name, expectError, expectResult, saveResultAsEntity, ignoreResultAndError } = operation;
    let result: unknown;
    try {
      result = await this.call(operation);
    } catch (error) {
      if (error instanceof Skip || error instanceof assert.AssertionError) throw error;
      if (expectError) return checkError(error as Document, expectError, this.matcher);
      if (ignoreResultAndError) return;
      throw new Error(`${name} failed: ${error}`, { cause: error });
    }
    assert.ok(!expectError, `${name} did not fail`);
    if (expectResult !== undefined) this.matcher.check(normalizeResult(result), expectResult, `${name} result`);
    if (saveResultAsEntity) this.entities.set(saveResultAsEntity, result as Document);
  }

  private async exercise(file: Document, test: Document): Promise<void> {
    for (const { databaseName, collectionName, documents, createOptions } of file.initialData ?? []) {
      const db = this.client.db(databaseName, MAJORITY);
      await db.dropCollection(collectionName);
      if (createOptions || documents.length === 0) await db.createCollection(collectionName, createOptions);
      if (documents.length > 0) await db.collection(collectionName).insertMany(copyOf({ documents }).documents);
    }
    await this.entities.create(file.createEntities);
    for (const operation of test.operations) await this.perform(operation);
    for (const expectation of test.expectLogMessages ?? []) {
      checkLogs(this.entities.logs.get(expectation.client)!, expectation, this.matcher);
    }
    for (const expectation of test.expectEvents ?? []) {
      checkEvents(this.entities.events.get(expectation.client)!, expectation, this.matcher);
    }
  }

  private call({ name, object, arguments: given = {} }: Document): unknown {
    const { session, returnDocument, cursorType, timeoutMode, callback, ...rest } = given;
    const options = translateOptions(object === 'testRunner' ? rest : copyOf(rest));
    if (session) options.session = this.entities.get(session);
    if (returnDocument) options.returnDocument = returnDocument.toLowerCase();
    if (timeoutMode) options.timeoutMode = timeoutMode;
    if (cursorType?.startsWith('tailable')) options.tailable = true;
    if (cursorType === 'tailableAwait') options.awaitData = true;
    if (name === 'withTransaction')
      return this.entities.get(object).withTransaction(() => this.runCallback(callback), options);
    const operation = (object === 'testRunner' ? RUNNER_OPERATIONS : DRIVER_OPERATIONS)[name];
    assert.ok(operation, `The runner does not know the operation ${name}`);
    return operation((object === 'testRunner' ? this : this.entities.get(object)) as never, options);
  }

  /** Within a transaction's callback an error is checked, and then thrown on even if it was expected. */
  private async runCallback(operations: Document[]): Promise<void> {
    for (const operation of operations) {
      let result: unknown;
      try {
        result = await this.call(operation);
      } catch (error) {
        if (operation.expectError) checkError(error as Document, operation.expectError, this.matcher);
        throw error;
      }
      assert.ok(!operation.expectError, `${operation.name} did not fail`);
      if (operation.expectResult !== undefined)
        this.matcher.check(result, operation.expectResult, `${operation.name} result`);
    }
  }
}

/** The driver gives a document its `_id` in place, and a file's documents serve many tests. */
const copyOf = (document: Document): Document => BSON.deserialize(BSON.serialize(document));

export function unifiedCases(file: Document, deployment: Deployment): SpecCase[] {
  return file.tests.map((test: Document) => ({
    description: test.description,
    async run() {
      await deployment.require(file.runOnRequirements);
      await deployment.require(test.runOnRequirements);
      if (ASSUME_THREE_MEMBERS.includes(file.description)) await deployment.require([{ minMembers: 3 }]);
      if (test.skipReason) throw new NotApplicable(`the file says: ${test.skipReason}`);
      await new UnifiedTest(deployment).run(file, test);
    },
  }));
}
