import { ReadConcern } from './concerns/read-concern.ts';
import { ReadPreference } from './concerns/read-preference.ts';
import { WriteConcern } from './concerns/write-concern.ts';
import type { ClientCore } from './core.ts';
import { refuseUnknown } from './known-options.ts';
import { BSON_OPTION_NAMES, Serializer } from './transport/serializer.ts';
import { uuidTranslator } from './transport/uuid.ts';
import type { InheritedOptions } from './types/options.ts';

/** The settings that pass down from a client to a database, a collection and an operation. */
export interface Scope {
  readonly core: ClientCore;
  readonly database: string;
  readonly readPreference: ReadPreference;
  readonly readConcern?: ReadConcern;
  readonly writeConcern?: WriteConcern;
  readonly timeoutMS?: number;
  readonly serializer: Serializer;
}

export function clientScope(core: ClientCore): Scope {
  const { options } = core;
  const { readPreference, readConcern, writeConcern, timeoutMS } = options;
  const serializer = new Serializer(options, uuidTranslator(options.uuidRepresentation));
  return { core, database: 'admin', readPreference, readConcern, writeConcern, timeoutMS, serializer };
}

/** `scope`, with what `options` overrides. */
export function narrow(scope: Scope, options: InheritedOptions, database = scope.database): Scope {
  const { readPreference, readConcern, writeConcern } = options;
  return {
    core: scope.core,
    database,
    readPreference: readPreference ? ReadPreference.from(readPreference) : scope.readPreference,
    readConcern: readConcern ? ReadConcern.from(readConcern) : scope.readConcern,
    writeConcern: writeConcern ? WriteConcern.from(writeConcern) : scope.writeConcern,
    timeoutMS: options.timeoutMS ?? scope.timeoutMS,
    serializer: scope.serializer.with(options),
  };
}

const INHERITED_OPTION_NAMES = ['readPreference', 'readConcern', 'writeConcern', 'timeoutMS', ...BSON_OPTION_NAMES];

/** The scope of a database or a collection, which takes only the options that pass down. */
export function childScope(scope: Scope, options: InheritedOptions, database?: string): Scope {
  refuseUnknown(options, INHERITED_OPTION_NAMES, 'A database or collection');
  return narrow(scope, options, database);
}
