// Feeds recorded replies and errors to a real topology whose monitors do nothing.
import assert from 'node:assert/strict';
import { EventEmitter } from 'node:events';
import type { Document } from 'bson';
import { MongoClient, MongoNetworkError, MongoNetworkTimeoutError, MongoServerError } from '../../driver/index.ts';
import { describeServer, unknownServer } from '../../driver/topology/server-description.ts';
import type { Network } from '../../driver/topology/server.ts';
import { incompatibilityOf, type TopologyDescription } from '../../driver/topology/topology-description.ts';
import { Topology } from '../../driver/topology/topology.ts';
import { Connection } from '../../driver/transport/connection.ts';
import { orNull, type SpecCase } from './spec-case.ts';

const EVENTS = [
  'topologyOpening',
  'topologyDescriptionChanged',
  'serverOpening',
  'serverDescriptionChanged',
  'serverClosed',
];

const NO_NETWORK: Network = {
  dial: () => assert.fail('These tests open no connection'),
  monitor: () => ({ requestCheck() {}, cancelCheck() {}, close() {} }),
};

function applyError(topology: Topology, { address, generation, when, type, response }: Document): void {
  const server = topology.servers.get(address)!;
  const NetworkError = type === 'timeout' ? MongoNetworkTimeoutError : MongoNetworkError;
  const error =
    type === 'command' ? new MongoServerError(response.writeConcernError ?? response) : new NetworkError(type);
  const connection = new Connection(1, address, generation ?? server.pool.generation);
  if (type !== 'command' || !response.ok || response.writeConcernError) {
    server.onError(error, connection, when === 'afterHandshakeCompletes' ? 'command' : 'handshake');
  }
}

function checkFields(actual: Document, expected: Document, where: string): void {
  for (const [field, value] of Object.entries(expected)) {
    const at = `${where}.${field}`;
    if (field === 'topologyId') assert.ok(actual.topologyId, at);
    else if (field === 'topologyType') assert.equal(actual.type, value, at);
    else if (field === 'error') assert.ok(actual.error?.message.includes(value), at);
    else if (field === 'servers') checkServers(actual.servers, value, at);
    else if (field.endsWith('Description')) checkFields(actual[field], value, at);
    else
      assert.deepEqual(
        orNull(actual[field]),
        value === 'PossiblePrimary' ? 'Unknown' : value,
        `${at} is ${JSON.stringify(actual[field])}`,
      );
  }
}

function checkServers(actual: Map<string, Document>, expected: Document, where: string): void {
  const entries: [string, Document][] = Array.isArray(expected)
    ? expected.map((server) => [server.address, server])
    : Object.entries(expected);
  assert.deepEqual([...actual.keys()].sort(), entries.map(([address]) => address).sort(), where);
  for (const [address, server] of entries) checkFields(actual.get(address)!, server, `${where}.${address}`);
}

function stateOf({ description, servers }: Topology): Document {
  const withPools = [...description.servers].map(
    ([address, server]) =>
      [address, { ...server, pool: { generation: servers.get(address)!.pool.generation } }] as const,
  );
  return {
    ...description,
    servers: new Map(withPools),
    logicalSessionTimeoutMinutes: sessionTimeoutOf(description),
    compatible: incompatibilityOf(description) === undefined,
  };
}

export function discoveryCases({ description, uri, phases }: Document): SpecCase[] {
  const run = (): void => {
    const emitter = new EventEmitter();
    const seen: [name: string, event: Document][] = [];
    for (const name of EVENTS)
      emitter.on(name, (event) => seen.push([`${name.replace(/[A-Z]/g, '_$&').toLowerCase()}_event`, event]));
    const topology = new Topology(new MongoClient(uri).options, emitter as never, NO_NETWORK);
    topology.open();
    for (const [phase, { responses = [], applicationErrors = [], outcome }] of phases.entries()) {
      for (const [address, hello] of responses) {
        topology.report(
          Object.keys(hello).length > 0
            ? describeServer(address, hello)
            : unknownServer(address, new MongoNetworkError('closed')),
        );
      }
      for (const error of applicationErrors) applyError(topology, error);
      const { events, ...state } = outcome;
      checkFields(stateOf(topology), state, `phase ${phase}`);
      const actual = seen.splice(0);
      if (!events) continue;
      assert.deepEqual(
        actual.map(([name]) => name),
        events.flatMap(Object.keys),
      );
      actual.forEach(([name, event], index) => checkFields(event, events[index][name], `phase ${phase} ${name}`));
    }
    topology.close();
  };
  return [{ description, run }];
}

/** The tests expect this of the whole deployment. The driver takes it from each connection's own server. */
function sessionTimeoutOf({ servers }: TopologyDescription): number | undefined {
  const timeouts = [...servers.values()]
    .filter(({ type }) => ['Standalone', 'Mongos', 'RSPrimary', 'RSSecondary'].includes(type))
    .map((server) => server.logicalSessionTimeoutMinutes);
  return timeouts.length === 0 || timeouts.includes(undefined) ? undefined : Math.min(...(timeouts as number[]));
}
