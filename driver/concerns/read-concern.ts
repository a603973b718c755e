import { refuseUnknown } from '../known-options.ts';

export const ReadConcernLevel = Object.freeze({
  local: 'local',
  majority: 'majority',
  linearizable: 'linearizable',
  available: 'available',
  snapshot: 'snapshot',
} as const);
export type ReadConcernLevel = (typeof ReadConcernLevel)[keyof typeof ReadConcernLevel];

export type ReadConcernLike = ReadConcern | ReadConcernLevel | { level?: ReadConcernLevel };

/** How settled the data that a read sees must be. With no level, the server's default applies. */
export class ReadConcern {
  static readonly LOCAL = ReadConcernLevel.local;
  static readonly MAJORITY = ReadConcernLevel.majority;
  static readonly LINEARIZABLE = ReadConcernLevel.linearizable;
  static readonly AVAILABLE = ReadConcernLevel.available;
  static readonly SNAPSHOT = ReadConcernLevel.snapshot;

  readonly level?: string;

  constructor(level?: ReadConcernLevel | (string & {})) {
    if (level !== undefined) this.level = level;
  }

  static from(concern: ReadConcernLike): ReadConcern {
    if (typeof concern === 'string') return new this(concern);
    refuseUnknown(concern, ['level'], 'A read concern');
    return new this(concern.level);
  }

  /** The `readConcern` field of a command. */
  toJSON(): { level?: string } {
    return { ...this };
  }
}
