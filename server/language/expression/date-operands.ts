// The operands that the date operators share.
import { DateTime, ObjectId, Timestamp, fail, typeName } from '../../values/index.ts';
import type { MaybeValue, Value } from '../../values/index.ts';
import { SECOND } from '../dates/calendar.ts';
import { UTC, parseTimeZone } from '../dates/zones.ts';
import type { TimeZone } from '../dates/zones.ts';
import type { OperandCompiler } from './operator.ts';
import { setting } from './settings.ts';
import type { Setting } from './settings.ts';

const NOT_A_DATE = 16006;
const ZONE_NOT_A_STRING = 40517;

/** A date, or the time that a timestamp or an ObjectId holds. */
export function dateIn(value: MaybeValue): DateTime | undefined {
  if (value instanceof DateTime) return value;
  if (value instanceof Timestamp) return new DateTime(value.seconds * SECOND);
  return value instanceof ObjectId ? new DateTime(value.high * SECOND) : undefined;
}

export function dateOperand(value: MaybeValue, name: string, code = NOT_A_DATE): DateTime {
  return dateIn(value) ?? fail(code, `${name} can't convert from BSON type ${typeName(value)} to Date`);
}

export function zoneSetting(operand: Value | undefined, compiler: OperandCompiler): Setting<TimeZone> {
  if (operand === undefined) return { expression: compiler.compile('UTC'), parse: () => UTC };
  return setting(compiler.compile(operand), (value) =>
    typeof value === 'string'
      ? parseTimeZone(value)
      : fail(ZONE_NOT_A_STRING, `timezone must evaluate to a string, found ${typeName(value)}`),
  );
}
