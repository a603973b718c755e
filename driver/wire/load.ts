import { createRequire } from 'node:module';

/** Jest's `require` fails once a test file has ended, but this does not. */
const { getBuiltinModule } = process;

/** Loads a module at the moment of need, which keeps it out of start-up time. */
export function load<Module>(name: string): Module {
  return (getBuiltinModule(name) ?? createRequire(import.meta.filename)(name)) as Module;
}
