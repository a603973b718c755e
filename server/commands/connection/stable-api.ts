import { Code, fail } from '../../values/index.ts';
import type { Command } from '../command.ts';
import type { Operation } from '../operation.ts';

const FLAG_WITHOUT_VERSION = 4886600;

/** Applies `apiVersion` and `apiStrict`. Version 1 deprecates nothing, so `apiDeprecationErrors` has nothing to refuse. */
export function checkStableApi(command: Command, { generic, request }: Operation): void {
  const { apiVersion, apiStrict, apiDeprecationErrors } = generic;
  if (apiVersion === undefined) {
    if (apiStrict === undefined && apiDeprecationErrors === undefined) return;
    fail(FLAG_WITHOUT_VERSION, 'Provided apiStrict and/or apiDeprecationErrors without passing apiVersion');
  }
  if (apiVersion !== '1') fail(Code.APIVersionError, 'API version must be "1"');
  if (!apiStrict) return;
  const [name] = request.keys;
  // The old names of `hello` are not in the API, unlike those of other commands.
  if (!command.stable || (command.name === 'hello' && name !== 'hello')) {
    fail(Code.APIStrictError, `Provided apiStrict:true, but the command ${name} is not in API Version 1`);
  }
  const unstable = command.unstableFields?.find((field) => request.has(field));
  if (unstable !== undefined) {
    fail(Code.APIStrictError, `BSON field '${name}.${unstable}' is not allowed with apiStrict:true.`);
  }
}
