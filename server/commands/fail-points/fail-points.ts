import { field } from '../../language/fields.ts';
import type { Parsed } from '../../language/fields.ts';
import type { Random } from '../../storage/random.ts';

/** The fail points, each with the fields of its `data`. */
export const FAIL_POINT_FIELDS = {
  failCommand: {
    failCommands: field.arrayOf(field.string),
    failAllCommands: field.flag,
    appName: field.string,
    namespace: field.string,
    threadName: field.string,
    /** The server sends itself no commands, so both values mean the same. */
    failInternalCommands: field.flag,
    blockConnection: field.flag,
    blockTimeMS: field.integerIn(0),
    closeConnection: field.flag,
    errorCode: field.int32,
    errorExtraInfo: field.document,
    errorLabels: field.arrayOf(field.string),
    writeConcernError: field.document,
  },
  onPrimaryTransactionalWrite: { closeConnection: field.flag, failBeforeCommitExceptionCode: field.int32 },
  failGetMoreAfterCursorCheckout: { errorCode: field.int32, closeConnection: field.flag, namespace: field.string },
  maxTimeAlwaysTimeOut: {},
  maxTimeNeverTimeOut: {},
};

export type FailPointName = keyof typeof FAIL_POINT_FIELDS;
export type FailPointData<N extends FailPointName> = Partial<Parsed<(typeof FAIL_POINT_FIELDS)[N]>>;
export type CommandFailure = FailPointData<'failCommand'>;

/** Of the occasions that match, it passes over `skip` and then fires on each with `probability`, `times` in all. */
export interface FailPointMode {
  readonly skip?: number;
  readonly times?: number;
  readonly probability?: number;
}

interface Armed {
  readonly name: FailPointName;
  readonly data: unknown;
  readonly probability: number;
  skip: number;
  times: number;
}

/** The failures that a test has asked for. */
export class FailPoints {
  private readonly armed = new Set<Armed>();
  /** What disarms each point's setting from `configureFailPoint`. */
  private readonly configured = new Map<FailPointName, () => void>();
  private readonly fired = new Map<FailPointName, number>();

  constructor(private readonly random: Random) {}

  get anyArmed(): boolean {
    return this.armed.size > 0;
  }

  /** Adds a failure beside any others, of which the oldest that matches fires. Returns what disarms it. */
  arm<N extends FailPointName>(name: N, mode: FailPointMode, data: FailPointData<N>): () => void {
    const { skip = 0, times = Infinity, probability = 1 } = mode;
    const armed = { name, data, skip, times, probability };
    if (times > 0) this.armed.add(armed);
    return () => void this.armed.delete(armed);
  }

  /** Replaces the point's one configured setting. Returns how often the point has ever fired. */
  configure<N extends FailPointName>(name: N, mode: FailPointMode, data: FailPointData<N>): number {
    this.configured.get(name)?.();
    this.configured.set(name, this.arm(name, mode, data));
    return this.firings(name);
  }

  firings(name: FailPointName): number {
    return this.fired.get(name) ?? 0;
  }

  disarmAll(): void {
    this.armed.clear();
  }

  /** Counts an occasion, and returns the data of the failure that is due on it, if any. */
  fire<N extends FailPointName>(name: N, matches?: (data: FailPointData<N>) => boolean): FailPointData<N> | undefined {
    for (const armed of this.armed) {
      const data = armed.data as FailPointData<N>;
      if (armed.name !== name || matches?.(data) === false || armed.skip-- > 0) continue;
      if (armed.probability < 1 && this.random.fraction() >= armed.probability) continue;
      if (--armed.times === 0) this.armed.delete(armed);
      this.fired.set(name, this.firings(name) + 1);
      return data;
    }
    return undefined;
  }
}
