import type { Document } from 'bson';
import { MongoInvalidArgumentError } from '../errors/errors.ts';
import { refuseUnknown } from '../known-options.ts';

export const ReadPreferenceMode = Object.freeze({
  primary: 'primary',
  primaryPreferred: 'primaryPreferred',
  secondary: 'secondary',
  secondaryPreferred: 'secondaryPreferred',
  nearest: 'nearest',
} as const);
export type ReadPreferenceMode = (typeof ReadPreferenceMode)[keyof typeof ReadPreferenceMode];

/** Tags that a member must all have. */
export type TagSet = Record<string, string>;

export interface ReadPreferenceOptions {
  /** How far a secondary may lag. At least 90; -1 sets no limit. */
  maxStalenessSeconds?: number;
  hedge?: { enabled?: boolean };
}

export type ReadPreferenceLike =
  ReadPreference | ReadPreferenceMode | ({ mode: ReadPreferenceMode; tags?: TagSet[] } & ReadPreferenceOptions);

/** Which members of a replica set a read may go to. */
export class ReadPreference {
  static readonly PRIMARY = ReadPreferenceMode.primary;
  static readonly PRIMARY_PREFERRED = ReadPreferenceMode.primaryPreferred;
  static readonly SECONDARY = ReadPreferenceMode.secondary;
  static readonly SECONDARY_PREFERRED = ReadPreferenceMode.secondaryPreferred;
  static readonly NEAREST = ReadPreferenceMode.nearest;

  static readonly primary: ReadPreference = new this('primary');
  static readonly primaryPreferred: ReadPreference = new this('primaryPreferred');
  static readonly secondary: ReadPreference = new this('secondary');
  static readonly secondaryPreferred: ReadPreference = new this('secondaryPreferred');
  static readonly nearest: ReadPreference = new this('nearest');

  readonly mode: ReadPreferenceMode;
  /** Tried in order, until one set matches some member. */
  readonly tags?: TagSet[];
  readonly maxStalenessSeconds?: number;
  readonly hedge?: { enabled?: boolean };

  constructor(mode: ReadPreferenceMode, tags?: TagSet[], { maxStalenessSeconds, hedge }: ReadPreferenceOptions = {}) {
    if (!Object.hasOwn(ReadPreferenceMode, mode))
      throw new MongoInvalidArgumentError(`Invalid read preference ${mode}`);
    this.mode = mode;
    if (tags?.some((set) => Object.keys(set).length > 0)) this.tags = tags;
    if (maxStalenessSeconds !== undefined && maxStalenessSeconds !== -1) {
      if (!(maxStalenessSeconds > 0)) throw new MongoInvalidArgumentError('maxStalenessSeconds must be positive or -1');
      this.maxStalenessSeconds = maxStalenessSeconds;
    }
    if (hedge) this.hedge = hedge;
    if (mode === 'primary' && (this.tags || this.maxStalenessSeconds || hedge)) {
      throw new MongoInvalidArgumentError('The primary read preference takes no tags, maxStalenessSeconds or hedge');
    }
  }

  static from(preference: ReadPreferenceLike): ReadPreference {
    if (typeof preference === 'string') return new this(preference);
    refuseUnknown(preference, ['mode', 'tags', 'maxStalenessSeconds', 'hedge'], 'A read preference');
    return new this(preference.mode, preference.tags, preference);
  }

  /** The `$readPreference` field of a command. */
  toJSON(): Document {
    return { ...this };
  }
}
