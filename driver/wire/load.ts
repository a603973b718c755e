import { createRequire } from 'node:module';

/** Loads a module at the moment of need, which keeps it out of start-up time. */
export function load<Module>(name: string): Module {
  return createRequire(import.meta.filename)(name) as Module;
}
