import { MongoInvalidArgumentError } from '../errors/errors.ts';
import { refuseUnknown } from '../known-options.ts';

/** A number of members, `'majority'`, or the name of a replica set's own rule. */
export type W = number | 'majority' | (string & {});

export interface WriteConcernSettings {
  w?: W;
  wtimeoutMS?: number;
  journal?: boolean;
  /** The server's name for `wtimeoutMS`. */
  wtimeout?: number;
  /** The server's name for `journal`. */
  j?: boolean;
}

/** How far a write must get before the server acknowledges it. With no settings, the server's default applies. */
export class WriteConcern {
  readonly w?: W;
  readonly wtimeoutMS?: number;
  readonly journal?: boolean;

  constructor(w?: W, wtimeoutMS?: number, journal?: boolean) {
    if (typeof w === 'number' && w < 0) throw new MongoInvalidArgumentError('w cannot be negative');
    if (wtimeoutMS !== undefined && wtimeoutMS < 0)
      throw new MongoInvalidArgumentError('wtimeoutMS cannot be negative');
    if (w === 0 && journal) throw new MongoInvalidArgumentError('An unacknowledged write cannot wait for the journal');
    if (w !== undefined) this.w = w;
    if (wtimeoutMS !== undefined) this.wtimeoutMS = wtimeoutMS;
    if (journal !== undefined) this.journal = journal;
  }

  static from(settings: WriteConcernSettings | W): WriteConcern {
    if (typeof settings !== 'object') return new this(settings);
    refuseUnknown(settings, ['w', 'wtimeoutMS', 'journal', 'wtimeout', 'j'], 'A write concern');
    return new this(settings.w, settings.wtimeoutMS ?? settings.wtimeout, settings.journal ?? settings.j);
  }

  get isAcknowledged(): boolean {
    return this.w !== 0;
  }

  /** The `writeConcern` field of a command. */
  toJSON(): Pick<WriteConcernSettings, 'w' | 'wtimeout' | 'j'> {
    return {
      ...(this.w !== undefined && { w: this.w }),
      ...(this.wtimeoutMS !== undefined && { wtimeout: this.wtimeoutMS }),
      ...(this.journal !== undefined && { j: this.journal }),
    };
  }
}
