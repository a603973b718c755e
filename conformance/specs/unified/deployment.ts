import type { Document } from 'bson';
import type { MongoClient, MongoClientOptions } from '../../../driver/index.ts';
import { NotApplicable } from '../spec-case.ts';

interface Facts {
  version: string;
  topology: string;
  members: number;
  parameters: Document;
}

function compareVersions(version: string, bound: string): number {
  const [a, b] = [version, bound].map((text) => text.split('.').map((part) => parseInt(part)));
  return [0, 1, 2].map((part) => (a[part] ?? 0) - (b[part] ?? 0)).find((difference) => difference !== 0) ?? 0;
}

/** The server under test. */
export class Deployment {
  /** For the runner's own work, which no test observes. */
  readonly client: MongoClient;
  private facts?: Facts;

  constructor(private readonly createClient: (options: MongoClientOptions) => MongoClient) {
    this.client = this.newClient({});
  }

  newClient(options: MongoClientOptions): MongoClient {
    // A short rest between checks spares each test that provokes an error half a second.
    return this.createClient({ minHeartbeatFrequencyMS: 20, ...options });
  }

  /** Throws `NotApplicable` unless the server meets one of the alternatives. */
  async require(alternatives: Document[] | undefined): Promise<void> {
    if (!alternatives) return;
    const facts = (this.facts ??= await this.learn());
    const gaps = alternatives.map((requirement) => this.gapOf(requirement, facts));
    if (gaps.every(Boolean)) throw new NotApplicable(`needs ${[...new Set(gaps)].join(' or ')}`);
  }

  close(): Promise<void> {
    return this.client.close();
  }

  private async learn(): Promise<Facts> {
    const admin = this.client.db().admin();
    const hello = await admin.command({ hello: 1 });
    const topology = hello.msg === 'isdbgrid' ? 'sharded' : hello.setName ? 'replicaset' : 'single';
    return {
      version: (await admin.buildInfo()).version,
      topology: this.client.options.loadBalanced ? 'load-balanced' : topology,
      members: hello.hosts?.length ?? 1,
      parameters: await admin.command({ getParameter: '*' }).catch(() => ({})),
    };
  }

  private gapOf(requirement: Document, { version, topology, members, parameters }: Facts): string | undefined {
    const {
      minServerVersion,
      maxServerVersion,
      topologies,
      serverless,
      serverParameters = {},
      auth,
      authMechanism,
      csfle,
    } = requirement;
    if (topologies && !topologies.includes(topology)) return `a ${topologies.join(' or ')} topology`;
    if (minServerVersion && compareVersions(version, minServerVersion) < 0)
      return `MongoDB ${minServerVersion} or later`;
    if (maxServerVersion && compareVersions(version, maxServerVersion) > 0)
      return `MongoDB ${maxServerVersion} or earlier`;
    if (requirement.minMembers > members) return `a replica set of ${requirement.minMembers} members`;
    if (serverless === 'require') return 'a serverless instance';
    if (csfle) return 'client-side encryption';
    const { credentials } = this.client.options;
    if (auth !== undefined && auth !== Boolean(credentials)) return auth ? 'authentication' : 'no authentication';
    if (authMechanism && authMechanism !== credentials?.mechanism) return authMechanism;
    const unmet = Object.keys(serverParameters).find((name) => parameters[name] !== serverParameters[name]);
    return unmet && `the server parameter ${unmet}`;
  }
}
