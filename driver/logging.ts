// The standard log of MongoDB's drivers. It is one more listener to a client's events, and costs nothing when it is off.
import { type Document, EJSON } from 'bson';
import { isSocketPath, parseTcpAddress } from './connection-string/address.ts';
import { MongoParseError } from './errors/errors.ts';
import type { EventSink, MongoClientEvents } from './events.ts';
import type { TopologyDescription } from './topology/topology-description.ts';

/** From the least said to the most. */
const SEVERITIES = [
  'off',
  'emergency',
  'alert',
  'critical',
  'error',
  'warn',
  'notice',
  'info',
  'debug',
  'trace',
] as const;
export type SeverityLevel = (typeof SEVERITIES)[number];
export type MongoLoggableComponent = 'command' | 'connection' | 'serverSelection' | 'topology';

export interface Log extends Document {
  t: Date;
  c: MongoLoggableComponent;
  s: SeverityLevel;
  message: string;
}

/** Each falls back on an environment variable: `MONGODB_LOG_PATH`, `MONGODB_LOG_ALL`, `MONGODB_LOG_COMMAND` and so on. */
export interface LoggingOptions {
  mongodbLogComponentSeverities?: Partial<Record<MongoLoggableComponent | 'default', SeverityLevel>>;
  /** `stderr` by default. A stream gets one line of JSON for each entry. */
  mongodbLogPath?: 'stderr' | 'stdout' | { write(log: Log): unknown };
  /** Where a command or a reply is cut short: 1,000 characters by default, and never for 0. */
  mongodbLogMaxDocumentLength?: number;
}

export const LOGGING_OPTION_NAMES = ['mongodbLogComponentSeverities', 'mongodbLogPath', 'mongodbLogMaxDocumentLength'];

const MESSAGES: Record<MongoLoggableComponent, Partial<Record<keyof MongoClientEvents, string>>> = {
  command: {
    commandStarted: 'Command started',
    commandSucceeded: 'Command succeeded',
    commandFailed: 'Command failed',
  },
  connection: {
    connectionPoolCreated: 'Connection pool created',
    connectionPoolReady: 'Connection pool ready',
    connectionPoolCleared: 'Connection pool cleared',
    connectionPoolClosed: 'Connection pool closed',
    connectionCreated: 'Connection created',
    connectionReady: 'Connection ready',
    connectionClosed: 'Connection closed',
    connectionCheckOutStarted: 'Connection checkout started',
    connectionCheckOutFailed: 'Connection checkout failed',
    connectionCheckedOut: 'Connection checked out',
    connectionCheckedIn: 'Connection checked in',
  },
  serverSelection: {
    serverSelectionStarted: 'Server selection started',
    waitingForSuitableServer: 'Waiting for suitable server to become available',
    serverSelectionSucceeded: 'Server selection succeeded',
    serverSelectionFailed: 'Server selection failed',
  },
  topology: {
    topologyOpening: 'Starting topology monitoring',
    topologyDescriptionChanged: 'Topology description changed',
    topologyClosed: 'Stopped topology monitoring',
    serverOpening: 'Starting server monitoring',
    serverClosed: 'Stopped server monitoring',
    serverHeartbeatStarted: 'Server heartbeat started',
    serverHeartbeatSucceeded: 'Server heartbeat succeeded',
    serverHeartbeatFailed: 'Server heartbeat failed',
  },
};

const REASONS: Record<string, string> = {
  stale: 'Connection became stale because the pool was cleared',
  idle: 'Connection has been available but unused for longer than the configured max idle time',
  expired: 'Connection has been open for longer than the configured max life time',
  error: 'An error occurred while using the connection',
  poolClosed: 'Connection pool was closed',
  timeout: 'Wait queue timeout elapsed without a connection becoming available',
  connectionError: 'An error occurred while trying to establish a new connection',
};

/** How much is to be said of a component, as a position among the severities. */
function verbosityOf(
  component: MongoLoggableComponent,
  { mongodbLogComponentSeverities: given }: LoggingOptions,
): number {
  const { env } = process;
  const variable = `MONGODB_LOG_${component.replace(/[A-Z]/, '_$&').toUpperCase()}`;
  const severity = given?.[component] ?? env[variable] ?? given?.default ?? env.MONGODB_LOG_ALL ?? 'off';
  return SEVERITIES.indexOf(severity.toLowerCase() as SeverityLevel);
}

export const logsCommands = (options: LoggingOptions): boolean =>
  verbosityOf('command', options) >= SEVERITIES.indexOf('debug');

function hostFields(address: string): Document {
  if (isSocketPath(address)) return { serverHost: address };
  const { host, port } = parseTcpAddress(address);
  return { serverHost: host, serverPort: port };
}

function summarize({ type, servers }: TopologyDescription): string {
  return `${type} [${[...servers.values()].map((server) => `${server.address} ${server.type}`).join(', ')}]`;
}

/** The fields of a log entry that stand for one field of an event. */
function translate(field: string, value: never, maxLength: number): Document {
  switch (field) {
    case 'time':
      return {};
    case 'options':
      return value;
    case 'address':
      return hostFields(value);
    case 'connectionId':
      return typeof value === 'string'
        ? { ...hostFields(value), driverConnectionId: '<monitor>' }
        : { driverConnectionId: value };
    case 'serverConnectionId':
      return { [field]: Number(value) };
    case 'duration':
      return { durationMS: value };
    case 'reason':
      return { reason: REASONS[value] };
    case 'error':
    case 'failure':
      return { [field]: (value as Error).message };
    case 'command':
    case 'reply': {
      const text = EJSON.stringify(value);
      return { [field]: maxLength > 0 && text.length > maxLength ? `${text.slice(0, maxLength)}...` : text };
    }
    default:
      return { [field]: field.endsWith('Description') ? summarize(value) : value };
  }
}

function sinkFor(path: string | { write(log: Log): unknown }): (log: Log) => unknown {
  if (typeof path === 'object') return (log) => path.write(log);
  const name = path.toLowerCase();
  if (name !== 'stderr' && name !== 'stdout') throw new MongoParseError('The log path must be stderr or stdout');
  return (log) => process[name].write(`${JSON.stringify(log)}\n`);
}

export function startLogging(events: EventSink, options: LoggingOptions): void {
  for (const [component, messages] of Object.entries(MESSAGES) as [MongoLoggableComponent, Record<string, string>][]) {
    const verbosity = verbosityOf(component, options);
    if (verbosity <= 0) continue;
    const write = sinkFor(options.mongodbLogPath ?? process.env.MONGODB_LOG_PATH ?? 'stderr');
    const maxLength =
      options.mongodbLogMaxDocumentLength ?? Number(process.env.MONGODB_LOG_MAX_DOCUMENT_LENGTH ?? 1000);
    for (const [name, message] of Object.entries(messages)) {
      const severity = name === 'waitingForSuitableServer' ? 'info' : 'debug';
      if (verbosity < SEVERITIES.indexOf(severity)) continue;
      (events as NodeJS.EventEmitter).on(name, (event: Document) => {
        const fields = Object.entries(event).map(
          ([field, value]) => value != null && translate(field, value as never, maxLength),
        );
        write(Object.assign({ t: new Date(), c: component, s: severity, message }, ...fields));
      });
    }
  }
}
