// Watches one server over a connection of its own.
//
// A server that has a `topologyVersion` can stream: it holds each `hello` until its state changes or a heartbeat
// passes, so an election is heard of at once. Those replies say nothing of the round-trip time, so a second connection
// measures it. Any other server is polled.
import { type Document, Long } from 'bson';
import type { MongoOptions } from '../client-options.ts';
import { MongoNetworkError } from '../errors/errors.ts';
import type { EventSink } from '../events.ts';
import { Connection } from '../transport/connection.ts';
import { after, NOTHING_TO_CANCEL } from '../transport/deadline.ts';
import { handshake, helloCommand, openStream } from '../transport/handshake.ts';
import type { Dialer } from '../transport/socket.ts';
import { MsgFlag } from '../wire/index.ts';
import { monotonicNow } from '../wire/timers.ts';
import type { RoundTripTimes } from './round-trip-times.ts';
import { describeServer, type ServerDescription, type TopologyVersion, unknownServer } from './server-description.ts';

/** A function platform freezes its process between calls, which a held `hello` does not survive. */
const FUNCTION_PLATFORM_VARIABLES = [
  'AWS_LAMBDA_RUNTIME_API',
  'FUNCTIONS_WORKER_RUNTIME',
  'K_SERVICE',
  'FUNCTION_NAME',
  'VERCEL',
];

export interface Monitor {
  /** Asks for a check as soon as `minHeartbeatFrequencyMS` allows. */
  requestCheck(): void;
  /** Abandons the check in progress, whose connection is likely as dead as the one that just failed. */
  cancelCheck(): void;
  close(): void;
}

export interface MonitoredServer {
  readonly address: string;
  readonly topologyId: string;
  readonly options: MongoOptions;
  readonly events: EventSink;
  readonly dial: Dialer;
  readonly roundTripTimes: RoundTripTimes;
  readonly description: ServerDescription;
  onCheck(description: ServerDescription): void;
  /** The monitor has nothing more to do until the next heartbeat. */
  onRest(): void;
}

/** A connection that only ever says hello, and reconnects when it must. */
class Probe {
  connection?: Connection;
  private readonly server: MonitoredServer;

  constructor(server: MonitoredServer) {
    this.server = server;
  }

  /** Says hello, and times the answer. */
  async poll(): Promise<Document> {
    const { address, dial, options, roundTripTimes } = this.server;
    const isNew = !this.connection;
    const connection = (this.connection ??= new Connection(0, address));
    const { connectTimeoutMS } = options;
    const cancel = connectTimeoutMS ? after(connectTimeoutMS, () => connection.timeOut()) : NOTHING_TO_CANCEL;
    try {
      if (isNew) await openStream(connection, dial, options);
      const startedAt = monotonicNow();
      const hello = await (isNew
        ? handshake(connection, options)
        : connection.command(helloCommand(options, connection.peer.helloOk)));
      roundTripTimes.add(monotonicNow() - startedAt);
      return hello;
    } finally {
      cancel();
    }
  }

  /** Waits for the server to move on from `version`, or for a heartbeat to pass. */
  awaitChange({ processId, counter }: TopologyVersion): Promise<Document> {
    const connection = this.connection!;
    const { options } = this.server;
    const silenceMS = options.connectTimeoutMS && options.connectTimeoutMS + options.heartbeatFrequencyMS;
    if (connection.moreToCome) return connection.nextStreamed(silenceMS);
    const command = helloCommand(options, connection.peer.helloOk, {
      topologyVersion: { processId, counter: Long.fromValue(counter) },
      maxAwaitTimeMS: options.heartbeatFrequencyMS,
    });
    return connection.command(command, silenceMS, MsgFlag.exhaustAllowed);
  }

  disconnect(error?: Error): void {
    this.connection?.close(error);
    this.connection = undefined;
  }
}

export class HelloMonitor implements Monitor {
  private readonly server: MonitoredServer;
  private readonly probe: Probe;
  private readonly pinger: Probe;
  private readonly mayStream: boolean;
  private readonly cancellation = new Error('The check was cancelled');
  /** Set while the server is streaming. */
  private version?: TopologyVersion;
  /** Set between checks. */
  private restingSince?: number;
  private cancelNextCheck = NOTHING_TO_CANCEL;
  private cancelNextPing?: () => void;
  private isClosed = false;

  constructor(server: MonitoredServer) {
    const { serverMonitoringMode: mode = 'auto' } = server.options;
    this.server = server;
    this.probe = new Probe(server);
    this.pinger = new Probe(server);
    this.mayStream =
      mode === 'auto' ? !FUNCTION_PLATFORM_VARIABLES.some((name) => process.env[name]) : mode === 'stream';
    // The topology finishes opening before the first event of a check.
    void Promise.resolve().then(() => this.run());
  }

  requestCheck(): void {
    if (this.restingSince === undefined || this.isClosed) return;
    this.scheduleCheck(this.restingSince + this.server.options.minHeartbeatFrequencyMS - monotonicNow());
  }

  cancelCheck(): void {
    this.version = undefined;
    this.probe.disconnect(this.cancellation);
  }

  close(): void {
    this.isClosed = true;
    this.cancelNextCheck();
    this.cancelNextPing?.();
    this.cancelCheck();
    this.pinger.disconnect();
  }

  private scheduleCheck(delay: number): void {
    this.cancelNextCheck();
    this.cancelNextCheck = after(delay, () => void this.run(), { background: true });
  }

  private async run(): Promise<void> {
    this.restingSince = undefined;
    let checkAgain = true;
    while (checkAgain && !this.isClosed) checkAgain = await this.check();
    if (this.isClosed) return;
    this.restingSince = monotonicNow();
    this.scheduleCheck(this.server.options.heartbeatFrequencyMS);
    this.server.onRest();
  }

  /** Checks once, and says whether to check again at once. */
  private async check(): Promise<boolean> {
    const { address, topologyId, events, roundTripTimes } = this.server;
    const { version } = this;
    const heartbeat = { topologyId, connectionId: address, awaited: version !== undefined };
    const startedAt = monotonicNow();
    events.emit('serverHeartbeatStarted', heartbeat);
    let reply: Document;
    let description: ServerDescription;
    try {
      if (this.isClosed) return false;
      reply = await (version ? this.probe.awaitChange(version) : this.probe.poll());
      description = describeServer(address, reply);
    } catch (error) {
      const failure = error as Error;
      if (this.isClosed) return false;
      this.cancelCheck();
      events.emit('serverHeartbeatFailed', { ...heartbeat, failure, duration: monotonicNow() - startedAt });
      if (failure === this.cancellation) return true;
      const wasKnown = this.server.description.type !== 'Unknown';
      roundTripTimes.reset();
      this.server.onCheck({ ...unknownServer(address, failure), lastUpdateTime: monotonicNow() });
      // One dropped connection need not mean that the server is down.
      return wasKnown && failure instanceof MongoNetworkError;
    }
    events.emit('serverHeartbeatSucceeded', {
      ...heartbeat,
      reply,
      serverConnectionId: reply.connectionId,
      duration: monotonicNow() - startedAt,
    });
    if (!this.probe.connection) return true;
    this.version = this.mayStream ? description.topologyVersion : undefined;
    if (this.version && !this.cancelNextPing) this.schedulePing();
    this.server.onCheck({ ...description, roundTripTime: roundTripTimes.average, lastUpdateTime: monotonicNow() });
    return this.version !== undefined;
  }

  private schedulePing(): void {
    this.cancelNextPing = after(this.server.options.heartbeatFrequencyMS, () => void this.ping(), { background: true });
  }

  private async ping(): Promise<void> {
    // A failure here says nothing that the streaming connection will not.
    await this.pinger.poll().catch(() => this.pinger.disconnect());
    if (!this.isClosed) this.schedulePing();
  }
}
