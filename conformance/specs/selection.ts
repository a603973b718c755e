import assert from 'node:assert/strict';
import type { Document } from 'bson';
import { MongoError, ReadPreference, type ServerDescription, type TopologyDescription } from '../../driver/index.ts';
import { RoundTripTimes } from '../../driver/topology/round-trip-times.ts';
import { inLatencyWindow, pickLeastBusy, suitableServers } from '../../driver/topology/selection.ts';
import { unknownServer } from '../../driver/topology/server-description.ts';
import type { SpecCase } from './spec-case.ts';

const HEARTBEAT_FREQUENCY_MS = 10_000;
const LOCAL_THRESHOLD_MS = 15;

const addressesOf = (servers: readonly Document[]): string[] => servers.map(({ address }) => address).sort();

export function preferenceOf({ mode = 'Primary', tag_sets, tagSets, maxStalenessSeconds }: Document): ReadPreference {
  return new ReadPreference(mode[0].toLowerCase() + mode.slice(1), tag_sets ?? tagSets, { maxStalenessSeconds });
}

function topologyOf({ type, servers }: Document): TopologyDescription {
  const describe = (server: Document): ServerDescription => ({
    ...unknownServer(server.address),
    // A driver that checks every server at once has no use for the type that a hint gives.
    type: server.type === 'PossiblePrimary' ? 'Unknown' : server.type,
    tags: server.tags ?? {},
    roundTripTime: server.avg_rtt_ms,
    lastUpdateTime: server.lastUpdateTime,
    lastWriteDate: server.lastWrite?.lastWriteDate,
    maxWireVersion: server.maxWireVersion,
  });
  return { type, servers: new Map(servers.map((server: Document) => [server.address, describe(server)])) };
}

export function selectionCases(test: Document): SpecCase[] {
  const select = (): ServerDescription[] => {
    const readPreference = test.operation === 'write' ? ReadPreference.primary : preferenceOf(test.read_preference);
    const criteria = { readPreference, deprioritized: addressesOf(test.deprioritized_servers ?? []) };
    return suitableServers(
      topologyOf(test.topology_description),
      criteria,
      test.heartbeatFrequencyMS ?? HEARTBEAT_FREQUENCY_MS,
    );
  };
  const run = (): void => {
    if (test.error) return assert.throws(select, MongoError);
    assert.deepEqual(addressesOf(select()), addressesOf(test.suitable_servers));
    assert.deepEqual(addressesOf(inLatencyWindow(select(), LOCAL_THRESHOLD_MS)), addressesOf(test.in_latency_window));
  };
  return [{ description: 'selection', run }];
}

export function roundTripCases(test: Document): SpecCase[] {
  const run = (): void => {
    const times = new RoundTripTimes();
    if (test.avg_rtt_ms !== 'NULL') times.add(test.avg_rtt_ms);
    times.add(test.new_rtt_ms);
    assert.ok(Math.abs(times.average! - test.new_avg_rtt) < 1e-9, `The average is ${times.average}`);
  };
  return [{ description: 'average', run }];
}

/** How choices spread over the servers of one latency window. */
export function loadCases({ description, mocked_topology_state, iterations, outcome }: Document): SpecCase[] {
  const run = (): void => {
    const servers = (mocked_topology_state as Document[]).map(({ address, operation_count }) => ({
      address,
      operationCount: operation_count,
    }));
    const chosen = Array.from({ length: iterations }, () => pickLeastBusy(servers).address);
    for (const [address, expected] of Object.entries<number>(outcome.expected_frequencies)) {
      const share = chosen.filter((each) => each === address).length / iterations;
      const tolerance = Number.isInteger(expected) ? 0 : outcome.tolerance;
      assert.ok(Math.abs(share - expected) <= tolerance, `${address} was chosen ${share} of the time`);
    }
  };
  return [{ description, run }];
}
