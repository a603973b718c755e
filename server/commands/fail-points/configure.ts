import { field, parseFields, required } from '../../language/fields.ts';
import type { Field } from '../../language/fields.ts';
import { Code, Doc, fail, formatValue, toNumber } from '../../values/index.ts';
import { defineCommand } from '../command.ts';
import { FAIL_POINT_FIELDS } from './fail-points.ts';
import type { CommandFailure, FailPointMode, FailPointName } from './fail-points.ts';

const countedMode = field.struct({
  times: field.integerIn(0),
  skip: field.integerIn(0),
  activationProbability: field.number,
});

const mode: Field<FailPointMode> = (value, where) => {
  if (value === 'off') return { times: 0 };
  if (value === 'alwaysOn') return {};
  if (typeof value === 'string') fail(Code.BadValue, `unknown mode: ${formatValue(value)}`);
  const { times, skip, activationProbability } = countedMode(value, where);
  if (times !== undefined) return { times };
  if (skip !== undefined) return { skip };
  const probability = activationProbability === undefined ? NaN : toNumber(activationProbability);
  if (probability >= 0 && probability <= 1) return { probability };
  return fail(Code.BadValue, "'mode' needs 'times', 'skip', or an 'activationProbability' from 0 to 1");
};

const isFailPoint = (name: string): name is FailPointName => Object.hasOwn(FAIL_POINT_FIELDS, name);

export const configureFailPoint = defineCommand({
  name: 'configureFailPoint',
  adminOnly: true,
  fields: { configureFailPoint: required(field.string), mode: required(mode), data: field.document },
  run({ configureFailPoint: name, mode, data = Doc.EMPTY }, { engine }) {
    if (!isFailPoint(name)) fail(Code.FailPointSetFailed, `Mongolet has no fail point named '${name}'`);
    const parsed: CommandFailure = parseFields(data, FAIL_POINT_FIELDS[name], 'configureFailPoint.data');
    if (parsed.blockConnection && parsed.blockTimeMS === undefined) {
      fail(Code.InvalidOptions, "must specify 'blockTimeMS' when 'blockConnection' is true");
    }
    return Doc.of({ count: engine.failPoints.configure(name, mode, parsed) });
  },
});
