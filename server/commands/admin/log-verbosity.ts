// `logComponentVerbosity`: a tree of log components, each with a level. The root's is `logLevel`.
import { field } from '../../language/fields.ts';
import { Code, Doc, fail, isNumeric } from '../../values/index.ts';
import type { Value } from '../../values/index.ts';
import type { Parameters } from './parameter-values.ts';

const ROOT = '';
/** The level of a component that follows its parent. */
const INHERITED = -1;

const COMPONENTS = `accessControl assert command control ftdc geo index network query query.rejected queryStats
  replication replication.election replication.heartbeats replication.initialSync replication.rollback sharding
  storage storage.journal storage.recovery storage.wt transaction write`.split(/\s+/);

const childOf = (parent: string, name: string): string => (parent === ROOT ? name : `${parent}.${name}`);

export function describeVerbosity(parameters: Parameters, component = ROOT): Doc {
  const level = component === ROOT ? parameters.logLevel : (parameters.componentLevels.get(component) ?? INHERITED);
  const children = COMPONENTS.flatMap((path) => {
    const name = path.split('.').at(-1)!;
    return path === childOf(component, name) ? [[name, describeVerbosity(parameters, path)] as const] : [];
  });
  return Doc.fromEntries([['verbosity', level], ...children]);
}

type Level = readonly [component: string, level: number];

/** A bare number stands for `{ verbosity: number }`. */
export function readLevels(value: Value, where: string, component = ROOT): Level[] {
  const settings = isNumeric(value) && component !== ROOT ? Doc.of({ verbosity: value }) : field.document(value, where);
  return settings.entries().flatMap(([name, setting]): Level[] => {
    if (name === 'verbosity') return [[component, field.int32(setting, `${where}.${name}`)]];
    const child = childOf(component, name);
    if (!COMPONENTS.includes(child)) fail(Code.BadValue, `There is no log component '${child}'`);
    return readLevels(setting, `${where}.${name}`, child);
  });
}

export function applyLevels(parameters: Parameters, levels: readonly Level[]): void {
  for (const [component, level] of levels) {
    if (component === ROOT) parameters.logLevel = Math.max(level, 0);
    else if (level < 0) parameters.componentLevels.delete(component);
    else parameters.componentLevels.set(component, level);
  }
}
