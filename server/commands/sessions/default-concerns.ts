import { field } from '../../language/fields.ts';
import { Code, Doc, fail } from '../../values/index.ts';
import { defineCommand } from '../command.ts';
import type { Operation } from '../operation.ts';
import { readConcern, writeConcern } from './concern-fields.ts';
import type { ReadConcern, WriteConcern } from './concern-fields.ts';
import { describeWriteConcern, whyUnsatisfiable } from './concerns.ts';

const GET_ON_STANDALONE = 51300;
const SET_ON_STANDALONE = 51301;

function describeDefaults({ engine, now }: Operation): Doc {
  const { readLevel, write, updateOpTime, updateWallClockTime } = engine.defaultConcerns;
  return Doc.of({
    defaultReadConcern: Doc.of({ level: readLevel ?? 'local' }),
    defaultWriteConcern: describeWriteConcern(write ?? { w: 'majority' }),
    updateOpTime,
    updateWallClockTime,
    defaultWriteConcernSource: write === undefined ? 'implicit' : 'global',
    defaultReadConcernSource: readLevel === undefined ? 'implicit' : 'global',
    localUpdateWallClockTime: updateWallClockTime ?? now,
  });
}

function checkReplicated({ engine, request }: Operation, code: number): void {
  if (engine.settings.replicaSet === undefined)
    fail(code, `'${request.keys[0]}' is not supported on standalone nodes.`);
}

function checkDefaultRead({ level, afterClusterTime, atClusterTime, afterOpTime, provenance }: ReadConcern): void {
  if (level === 'linearizable' || level === 'snapshot') fail(Code.BadValue, `'${level}' cannot be the default level`);
  if (afterClusterTime ?? atClusterTime ?? afterOpTime ?? provenance) {
    fail(Code.BadValue, 'The default read concern takes only a level');
  }
}

function checkDefaultWrite({ w, provenance }: WriteConcern): void {
  if (w === undefined) fail(Code.BadValue, "The default write concern needs a 'w'");
  if (w === 0) fail(Code.BadValue, 'The default write concern cannot be unacknowledged');
  if (provenance !== undefined) fail(Code.BadValue, 'The default write concern cannot have a provenance');
  // More members may yet join, but a mode must exist.
  const reason = typeof w === 'number' ? undefined : whyUnsatisfiable(w);
  if (reason !== undefined) fail(...reason);
}

export const getDefaultRWConcern = defineCommand({
  name: 'getDefaultRWConcern',
  adminOnly: true,
  fields: { inMemory: field.boolean },
  run({ inMemory }, operation) {
    checkReplicated(operation, GET_ON_STANDALONE);
    return describeDefaults(operation).with('inMemory', inMemory || undefined);
  },
});

export const setDefaultRWConcern = defineCommand({
  name: 'setDefaultRWConcern',
  adminOnly: true,
  writes: true,
  fields: { defaultReadConcern: readConcern, defaultWriteConcern: writeConcern },
  run({ defaultReadConcern: read, defaultWriteConcern: write }, operation) {
    checkReplicated(operation, SET_ON_STANDALONE);
    if (!read && !write)
      fail(Code.BadValue, 'At least one of defaultReadConcern and defaultWriteConcern must be given');
    const { engine, now } = operation;
    const current = engine.defaultConcerns;
    const unsetsWrite = write !== undefined && Object.keys(write).length === 0;
    if (unsetsWrite && current.write) fail(Code.IllegalOperation, 'The default write concern cannot be unset once set');
    if (read) checkDefaultRead(read);
    if (write && !unsetsWrite) checkDefaultWrite(write);
    engine.defaultConcerns = {
      readLevel: read ? read.level : current.readLevel,
      write: write && !unsetsWrite ? write : current.write,
      updateOpTime: operation.nextTimestamp(),
      updateWallClockTime: now,
    };
    return describeDefaults(operation);
  },
});
