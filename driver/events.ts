// The events of a `MongoClient`. Durations are in milliseconds.
import type { Document, ObjectId } from 'bson';
import type { EventEmitter } from 'node:events';
import type { ReadPreference } from './concerns/read-preference.ts';
import type { ServerDescription } from './topology/server-description.ts';
import type { TopologyDescription } from './topology/topology-description.ts';

interface CommandEvent {
  /** The same in a command's started event and in the one that ends it. */
  requestId: number;
  /** The same in all the commands of one call, such as a bulk write's. */
  operationId: number;
  commandName: string;
  databaseName: string;
  address: string;
  connectionId: number;
  serverConnectionId: bigint | null;
  serviceId?: ObjectId;
}

/** `command` is empty for a command that carries credentials. */
export interface CommandStartedEvent extends CommandEvent {
  command: Document;
}

export interface CommandSucceededEvent extends CommandEvent {
  reply: Document;
  duration: number;
}

export interface CommandFailedEvent extends CommandEvent {
  failure: Error;
  duration: number;
}

export interface ConnectionPoolEvent {
  address: string;
  time: Date;
}

export interface ConnectionEvent extends ConnectionPoolEvent {
  connectionId: number;
}

export type ConnectionClosedReason = 'stale' | 'idle' | 'expired' | 'error' | 'poolClosed';
export type CheckOutFailedReason = 'timeout' | 'connectionError' | 'poolClosed';

export interface TopologyEvent {
  topologyId: string;
}

export interface ServerEvent extends TopologyEvent {
  address: string;
}

export interface TopologyDescriptionChangedEvent extends TopologyEvent {
  previousDescription: TopologyDescription;
  newDescription: TopologyDescription;
}

export interface ServerDescriptionChangedEvent extends ServerEvent {
  previousDescription: ServerDescription;
  newDescription: ServerDescription;
}

export interface ServerSelectionEvent {
  /** The name of the command. */
  operation: string;
  operationId: number;
  selector: ReadPreference;
  topologyDescription: TopologyDescription;
}

export interface ServerHeartbeatEvent extends TopologyEvent {
  /** The server's address. */
  connectionId: string;
  /** Whether the server was asked to hold its reply until something changed. */
  awaited: boolean;
}

export interface PoolEvents {
  connectionPoolCreated: [ConnectionPoolEvent & { options: Record<string, number> }];
  connectionPoolReady: [ConnectionPoolEvent];
  connectionPoolCleared: [ConnectionPoolEvent & { serviceId?: ObjectId; interruptInUseConnections: boolean }];
  connectionPoolClosed: [ConnectionPoolEvent];
  connectionCreated: [ConnectionEvent];
  connectionReady: [ConnectionEvent & { durationMS: number }];
  connectionClosed: [ConnectionEvent & { reason: ConnectionClosedReason; error?: Error }];
  connectionCheckOutStarted: [ConnectionPoolEvent];
  connectionCheckOutFailed: [ConnectionPoolEvent & { reason: CheckOutFailedReason; error: Error; durationMS: number }];
  connectionCheckedOut: [ConnectionEvent & { durationMS: number }];
  connectionCheckedIn: [ConnectionEvent];
}

export interface MongoClientEvents extends PoolEvents {
  commandStarted: [CommandStartedEvent];
  commandSucceeded: [CommandSucceededEvent];
  commandFailed: [CommandFailedEvent];
  serverSelectionStarted: [ServerSelectionEvent];
  waitingForSuitableServer: [ServerSelectionEvent & { remainingTimeMS: number }];
  serverSelectionSucceeded: [ServerSelectionEvent & { address: string }];
  serverSelectionFailed: [ServerSelectionEvent & { failure: Error }];
  topologyOpening: [TopologyEvent];
  topologyDescriptionChanged: [TopologyDescriptionChangedEvent];
  topologyClosed: [TopologyEvent];
  serverOpening: [ServerEvent];
  serverDescriptionChanged: [ServerDescriptionChangedEvent];
  serverClosed: [ServerEvent];
  serverHeartbeatStarted: [ServerHeartbeatEvent];
  serverHeartbeatSucceeded: [ServerHeartbeatEvent & { reply: Document; serverConnectionId?: number; duration: number }];
  serverHeartbeatFailed: [ServerHeartbeatEvent & { failure: Error; duration: number }];
  close: [];
}

/** Where the parts of a client publish. */
export type EventSink = EventEmitter<MongoClientEvents>;
