// Server and cluster parameters. Only those that take effect can be set.
import { clearTimeout } from '../../../driver/wire/timers.ts';
import { field, parseFields, readingNull, required, wrongType } from '../../language/fields.ts';
import type { Field } from '../../language/fields.ts';
import { SESSION_TIMEOUT_MINUTES } from '../../sessions/session-registry.ts';
import {
  Code,
  Doc,
  DocBuilder,
  INT32_MAX,
  MAX_DEPTH,
  fail,
  isArray,
  isNaNValue,
  isNumeric,
  isTruthy,
  notImplemented,
} from '../../values/index.ts';
import type { Value } from '../../values/index.ts';
import { defineCommand } from '../command.ts';
import { VERSION } from '../connection/index.ts';
import type { Engine } from '../engine.ts';
import { GENERIC_FIELDS } from '../generic-fields.ts';
import { watchExpiry } from '../indexes/expiry.ts';
import { applyLevels, describeVerbosity, readLevels } from './log-verbosity.ts';
import type { Parameters } from './parameter-values.ts';

const FEATURE_VERSION = VERSION.slice(0, 2).join('.');

interface Parameter {
  get(engine: Engine): Value;
  /** Checks a value, and returns what applies it. Absent if the parameter is fixed. */
  readonly prepare?: (value: Value, name: string) => (engine: Engine) => void;
  /** MongoDB has no option for it either. */
  readonly derived?: true;
}

function settable<T>(type: Field<T>, get: Parameter['get'], set: (engine: Engine, value: T) => void): Parameter {
  return {
    get,
    prepare(value, name) {
      const checked = type(value, name);
      return (engine) => set(engine, checked);
    },
  };
}

function kept<K extends Exclude<keyof Parameters, 'componentLevels' | 'logsEveryCommand'>>(
  name: K,
  type: Field<Parameters[K]>,
  onChange?: (engine: Engine) => void,
): Parameter {
  return settable(
    type,
    ({ parameters }) => parameters[name],
    (engine, value) => {
      engine.parameters[name] = value;
      onChange?.(engine);
    },
  );
}

const fixed = (value: Value, derived?: true): Parameter => ({ get: () => value, derived });

const atLeast =
  (min: number, max = INT32_MAX): Field<number> =>
  (value, where) =>
    isNumeric(value) && !isNaNValue(value)
      ? field.integerIn(min, max)(value, where)
      : fail(Code.BadValue, `${where} must be a number`);

function rescheduleExpiry(engine: Engine): void {
  clearTimeout(engine.expiryTimer);
  engine.expiryTimer = undefined;
  watchExpiry(engine);
}

const PARAMETERS: ReadonlyMap<string, Parameter> = new Map(
  Object.entries<Parameter>({
    KeysRotationIntervalSec: fixed(90 * 24 * 3600),
    allowDiskUseByDefault: kept('allowDiskUseByDefault', isTruthy),
    authSchemaVersion: fixed(5, true),
    authenticationMechanisms: fixed(['MONGODB-X509', 'SCRAM-SHA-1', 'SCRAM-SHA-256']),
    cursorTimeoutMillis: settable(
      atLeast(0, Number.MAX_SAFE_INTEGER),
      ({ cursors }) => BigInt(cursors.idleTimeoutMs),
      ({ cursors }, value) => (cursors.idleTimeoutMs = value),
    ),
    enableLocalhostAuthBypass: fixed(true),
    enableTestCommands: fixed(true),
    featureCompatibilityVersion: fixed(Doc.of({ version: FEATURE_VERSION }), true),
    localLogicalSessionTimeoutMinutes: fixed(SESSION_TIMEOUT_MINUTES),
    logComponentVerbosity: settable(
      readLevels,
      ({ parameters }) => describeVerbosity(parameters),
      ({ parameters }, levels) => applyLevels(parameters, levels),
    ),
    logLevel: kept('logLevel', atLeast(0)),
    maxBSONDepth: fixed(MAX_DEPTH),
    maxTransactionLockRequestTimeoutMillis: kept('maxTransactionLockRequestTimeoutMillis', atLeast(-1)),
    notablescan: kept('notablescan', isTruthy),
    quiet: kept('quiet', isTruthy),
    requireApiVersion: fixed(false),
    transactionLifetimeLimitSeconds: settable(
      atLeast(1),
      ({ transactions }) => transactions.lifetimeSeconds,
      ({ transactions }, value) => (transactions.lifetimeSeconds = value),
    ),
    ttlMonitorEnabled: kept('ttlMonitorEnabled', isTruthy),
    ttlMonitorSleepSecs: kept('ttlMonitorSleepSecs', atLeast(1), rescheduleExpiry),
  }),
);

const SELECTION = { showDetails: field.flag, allParameters: field.flag, setAt: field.oneOf('startup', 'runtime') };

export const getParameter = defineCommand({
  name: 'getParameter',
  adminOnly: true,
  // Every other field names a parameter.
  lenient: true,
  fields: { getParameter: field.any },
  run({ getParameter: selection }, { engine, request }) {
    const options = parseFields(
      selection instanceof Doc ? selection : Doc.EMPTY,
      SELECTION,
      'getParameter',
      () => true,
    );
    const all = selection === '*' || options.allParameters;
    const reply = new DocBuilder();
    for (const [name, parameter] of PARAMETERS) {
      const settable = { runtime: parameter.prepare !== undefined, startup: !parameter.derived };
      if (all ? options.setAt && !settable[options.setAt] : !request.has(name)) continue;
      const value = parameter.get(engine);
      const details = { value, settableAtRuntime: settable.runtime, settableAtStartup: settable.startup };
      reply.add(name, options.showDetails ? Doc.of(details) : value);
    }
    const found = reply.build();
    return found.size > 0 ? found : fail(Code.InvalidOptions, 'no option found to get');
  },
});

export const setParameter = defineCommand({
  name: 'setParameter',
  adminOnly: true,
  lenient: true,
  fields: {},
  run(_args, { engine, request }) {
    const given = request.entries().filter(([name], at) => at > 0 && !Object.hasOwn(GENERIC_FIELDS, name));
    if (given.length === 0) fail(Code.InvalidOptions, 'no option found to set');
    const changes = given.map(([name, value]) => {
      const { get, prepare } =
        PARAMETERS.get(name) ?? fail(Code.InvalidOptions, `Mongolet has no parameter [${name}] to set`);
      if (prepare === undefined) fail(Code.IllegalOperation, `not allowed to change [${name}] at runtime`);
      return { was: get(engine), apply: prepare(value, name) };
    });
    for (const { apply } of changes) apply(engine);
    return Doc.of({ was: changes[0].was });
  },
});

/** They stay at MongoDB's defaults, since `setClusterParameter` is refused. */
const CLUSTER_PARAMETERS: ReadonlyMap<string, Doc> = new Map([
  ['changeStreamOptions', Doc.of({ preAndPostImages: Doc.of({ expireAfterSeconds: 'off' }) })],
  ['defaultMaxTimeMS', Doc.of({ readOperations: 0n })],
]);

const clusterParameterNames: Field<string[]> = (value, where) => {
  if (value === '*') return [...CLUSTER_PARAMETERS.keys()];
  if (typeof value === 'string') return [value];
  if (!isArray(value)) return wrongType(value, where, 'string or array');
  return value.length > 0
    ? field.arrayOf(field.string)(value, where)
    : fail(Code.BadValue, `${where} names no parameter`);
};

export const getClusterParameter = defineCommand({
  name: 'getClusterParameter',
  adminOnly: true,
  lenient: true,
  fields: { getClusterParameter: required(readingNull(clusterParameterNames)) },
  run: ({ getClusterParameter: names }) =>
    Doc.of({
      clusterParameters: names.map((name) => {
        const value = CLUSTER_PARAMETERS.get(name) ?? fail(Code.NoSuchKey, `Unknown cluster parameter: ${name}`);
        return new DocBuilder().add('_id', name).addAll(value).build();
      }),
    }),
});

const INVALID_FEATURE_VERSION = 4926900;
const NOT_CONFIRMED = 7369100;
const EARLIER_FEATURE_VERSIONS: readonly string[] = ['8.0', '8.1'];

export const setFeatureCompatibilityVersion = defineCommand({
  name: 'setFeatureCompatibilityVersion',
  adminOnly: true,
  writes: true,
  fields: { setFeatureCompatibilityVersion: required(field.string), confirm: field.boolean },
  run({ setFeatureCompatibilityVersion: version, confirm }) {
    if (version !== FEATURE_VERSION && !EARLIER_FEATURE_VERSIONS.includes(version)) {
      fail(INVALID_FEATURE_VERSION, `Invalid feature compatibility version '${version}'`);
    }
    if (!confirm) fail(NOT_CONFIRMED, "Setting the feature compatibility version needs 'confirm: true'");
    return version === FEATURE_VERSION ? Doc.EMPTY : notImplemented(`the feature compatibility version ${version}`);
  },
});
