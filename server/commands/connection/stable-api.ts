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
  // No alias is in the API.
  if (!command.stable || name !== command.name) {
    fail(Code.APIStrictError, `Provided apiStrict:true, but the command ${name} is not in API Version 1`);
  }
  const unstable = command.unstableFields?.find((field) => request.has(field));
  if (unstable !== undefined) {
    fail(Code.APIStrictError, `BSON field '${name}.${unstable}' is not allowed with apiStrict:true.`);
  }
}

/** The API that a command declares, in a form to compare. */
export function declaredApi({
  generic: { apiVersion, apiStrict, apiDeprecationErrors },
}: Operation): string | undefined {
  return apiVersion && JSON.stringify({ apiVersion, apiStrict, apiDeprecationErrors });
}

/** A command that continues a cursor or a transaction must declare the API that its first command did. */
export function checkSameApi(operation: Operation, first: string | undefined): void {
  const declared = declaredApi(operation);
  if (declared === first) return;
  fail(Code.APIMismatchError, `API parameter mismatch: ${declared ?? '{}'} continues what began with ${first ?? '{}'}`);
}
