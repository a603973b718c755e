import { doc, value } from '../../../server/language/testing.ts';
import { JavaScript } from '../../../server/values/index.ts';
import type { Doc } from '../../../server/values/index.ts';
import type { DataSet } from '../trial.ts';
import type { Dice } from './dice.ts';
import { SIGNATURES, call } from './expressions.ts';
import { mutate } from './mutate.ts';
import { condition, filter, index, projection, update } from './queries.ts';
import { MAIN, STAGE_NAMES, documents, stage } from './stages.ts';
import { collation, document, path, sortOrder } from './values.ts';

export function dataSet(dice: Dice): DataSet {
  return {
    main: dice.list(3, 7, (id) => document(dice, id)),
    other: dice.list(2, 4, (id) => document(dice, id)),
    indexes: dice.percent(20) ? dice.list(1, 3, (position) => doc(index(dice, position))) : [],
  };
}

interface Setting {
  readonly dice: Dice;
  readonly indexedPaths: readonly string[];
  /** Gives back the part of a command, or a malformed version of it. */
  spoil(part: object): unknown;
}

const aggregate = (pipeline: unknown[]): object => ({ aggregate: MAIN, pipeline, cursor: {} });

const BODIES = ['x', '[x, y]', '({ x, y })', 'typeof x', 'x + y', 'x == null', 'Array.isArray(x)', 'JSON.stringify(x)'];
const REDUCTIONS = ['values.length', 'Array.sum(values)', 'Math.max(...values)'];

const FAMILIES = {
  find: ({ dice, indexedPaths, spoil }: Setting) => ({
    find: MAIN,
    filter: spoil(filter(dice, indexedPaths)),
    sort: dice.maybe(30, dice.percent(50) || indexedPaths.length === 0 ? sortOrder(dice) : { [indexedPaths[0]]: 1 }),
    skip: dice.maybe(8, dice.int(0, 2)),
    limit: dice.maybe(10, dice.int(1, 3)),
  }),
  projection: ({ dice, spoil }: Setting) => {
    if (dice.percent(80)) return { find: MAIN, projection: spoil(projection(dice, true)) };
    const list = dice.pick(['a', 'ns', 'os', 'os.a']);
    return { find: MAIN, filter: { [list]: condition(dice) }, projection: { [`${list}.$`]: 1 } };
  },
  count: ({ dice, indexedPaths }: Setting) => ({ count: MAIN, query: filter(dice, indexedPaths) }),
  distinct: ({ dice, indexedPaths }: Setting) => ({
    distinct: MAIN,
    key: dice.pick([path(dice), ...indexedPaths]),
    query: dice.maybe(40, filter(dice, indexedPaths)),
  }),
  insert: ({ dice }: Setting) => ({
    insert: MAIN,
    documents: dice.list(1, 2, () => document(dice, dice.int(5, 12))),
    ordered: dice.percent(50),
  }),
  update: ({ dice, indexedPaths, spoil }: Setting) => {
    const { query, update: change, arrayFilters } = update(dice, indexedPaths);
    const options = {
      multi: dice.maybe(55, true),
      upsert: dice.maybe(25, true),
      collation: dice.maybe(8, collation(dice)),
    };
    return { update: MAIN, updates: [{ q: query, u: spoil(change as object), arrayFilters, ...options }] };
  },
  findAndModify: ({ dice, indexedPaths }: Setting) => ({
    findAndModify: MAIN,
    ...(dice.percent(85)
      ? { ...update(dice, indexedPaths), new: dice.percent(60), upsert: dice.percent(25) }
      : { query: filter(dice, indexedPaths), remove: true }),
    sort: dice.maybe(40, sortOrder(dice)),
    fields: dice.maybe(25, projection(dice, true)),
  }),
  delete: ({ dice, indexedPaths }: Setting) => ({
    delete: MAIN,
    deletes: [{ q: filter(dice, indexedPaths), limit: dice.int(0, 1) }],
  }),
  expression: ({ dice, spoil }: Setting) => {
    const project = { $project: { x: spoil(call(dice, dice.pick(SIGNATURES), dice.pick([1, 1, 2, 3]))) } };
    // One document that raises an error would hide the values of the others.
    return aggregate(dice.percent(50) ? [project] : [{ $match: { _id: dice.int(0, 2) } }, project]);
  },
  stage: ({ dice, spoil }: Setting) => aggregate([spoil(stage(dice, dice.pick(STAGE_NAMES)))]),
  pipeline: ({ dice }: Setting) => aggregate(dice.list(2, 4, () => stage(dice, dice.pick(STAGE_NAMES)))),
  documents: ({ dice, spoil }: Setting) => ({ ...aggregate([spoil(documents(dice))]), aggregate: 1 }),
  script: ({ dice, spoil }: Setting) => {
    if (dice.percent(60)) {
      const body = `function (x, y) { return ${dice.pick(BODIES)}; }`;
      const x = spoil({ $function: { body, args: [`$${path(dice)}`, '$s'], lang: 'js' } });
      return aggregate([{ $project: { x } }]);
    }
    const options = spoil({
      map: new JavaScript(`function () { emit(this.${dice.pick(['s', 'i', 'c'])}, this._id); }`),
      reduce: `function (key, values) { return ${dice.pick(REDUCTIONS)}; }`,
      finalize: dice.maybe(30, 'function (key, value) { return [key, value]; }'),
      query: dice.maybe(30, filter(dice)),
      scope: dice.maybe(20, { x: 1 }),
      out: { inline: 1 },
    });
    return { mapReduce: MAIN, ...Object.fromEntries((value(options) as Doc).entries()) };
  },
};

export type Family = keyof typeof FAMILIES;

const weighted = (weights: Partial<Record<Family, number>>): Family[] =>
  Object.entries(weights).flatMap(([family, weight]) => Array<Family>(weight).fill(family as Family));

const WITH_INDEXES = weighted({ find: 24, count: 4, distinct: 3, insert: 1, update: 3, findAndModify: 1, delete: 1 });
const WITHOUT_INDEXES = weighted({
  ...{ find: 7, projection: 4, count: 1, distinct: 1, update: 8, findAndModify: 2, delete: 1 },
  ...{ expression: 38, stage: 30, pipeline: 6, documents: 1, script: 1 },
});
const TAKES_COLLATION = ['find', 'count', 'distinct', 'findAndModify', 'aggregate'];

export function command(dice: Dice, { indexes }: DataSet): { family: Family; command: Doc } {
  const family = dice.pick(indexes.length > 0 ? WITH_INDEXES : WITHOUT_INDEXES);
  const indexedPaths = indexes.flatMap((spec) => (spec.get('key') as Doc).keys).filter((name) => !name.includes('$'));
  const spoil = (part: object): unknown => {
    const valid = value(part);
    return dice.percent(25) ? mutate(dice, valid) : valid;
  };
  const made = doc(FAMILIES[family]({ dice, indexedPaths, spoil }));
  if (!TAKES_COLLATION.includes(made.keys[0]) || dice.percent(92)) return { family, command: made };
  return { family, command: made.with('collation', doc(dice.pick([collation(dice), { locale: 'en', strength: 2 }]))) };
}
