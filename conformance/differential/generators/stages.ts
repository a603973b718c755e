import type { Dice } from './dice.ts';
import { UNITS, expression } from './expressions.ts';
import { filter, projection } from './queries.ts';
import * as values from './values.ts';

/** The collection that commands address, and the one that they join. */
export const MAIN = 'main';
export const OTHER = 'other';

const { path, sortOrder, small } = values;
const field = (dice: Dice): string => `$${path(dice)}`;
const input = (dice: Dice): unknown => dice.pick(['$n', '$i', '$k', field(dice), expression(dice, 'any', 0)]);
const count = (dice: Dice): unknown => values.inAnyType(dice, dice.int(1, 4));
const groupKey = (dice: Dice): unknown =>
  dice.pick([null, '$i', '$s', field(dice), { $mod: ['$_id', 2] }, { x: field(dice), y: '$i' }]);

function accumulator(dice: Dice): object {
  const simple = '$sum $avg $min $max $first $last $push $addToSet $stdDevPop $stdDevSamp'.split(' ');
  const ranked = { sortBy: sortOrder(dice), output: input(dice) };
  if (dice.percent(55)) return { [dice.pick(simple)]: input(dice) };
  if (dice.percent(15)) return dice.pick([{ $count: {} }, { $mergeObjects: '$o' }]);
  if (dice.percent(55))
    return { [dice.pick(['$firstN', '$lastN', '$minN', '$maxN'])]: { input: input(dice), n: count(dice) } };
  if (dice.percent(40)) return { [dice.pick(['$top', '$bottom'])]: ranked };
  return { [dice.pick(['$topN', '$bottomN'])]: { ...ranked, n: count(dice) } };
}

function windowFunction(dice: Dice, byDate: boolean): unknown {
  const unit = byDate ? dice.pick(['week', 'day', 'hour']) : undefined;
  const bounds = (): unknown[] => [
    dice.pick(['unbounded', 'current', -4, -2, -1, 0, 1]),
    dice.pick(['unbounded', 'current', -1, 0, 1, 2, 5]),
  ];
  const window = dice.percent(55) ? { documents: bounds() } : { range: bounds(), unit };
  const windowed = (): object => ({ ...accumulator(dice), window: dice.maybe(80, window) });
  return dice.either(
    windowed,
    windowed,
    windowed,
    () => ({ [dice.pick(['$rank', '$denseRank', '$documentNumber'])]: {} }),
    () => ({ $shift: { output: input(dice), by: small(dice), default: dice.maybe(50, values.scalar(dice)) } }),
    () => ({ [dice.pick(['$derivative', '$integral'])]: { input: dice.pick(['$n', '$i', '$k']), unit }, window }),
    () => ({ [dice.pick(['$covariancePop', '$covarianceSamp'])]: [input(dice), '$k'], window: dice.maybe(70, window) }),
    () => ({ $expMovingAvg: { input: input(dice), ...dice.pick([{ N: count(dice) }, { alpha: 0.25 }]) } }),
    () => ({ [dice.pick(['$locf', '$linearFill'])]: dice.pick(['$n', '$i', '$c']) }),
  );
}

function densify(dice: Dice): object {
  const byDate = dice.percent(35);
  const explicit = byDate
    ? [new Date('2021-01-30'), new Date('2021-02-08')]
    : [dice.int(-2, 5), dice.int(4, 14)].map((bound) => values.inAnyType(dice, bound));
  return {
    field: byDate ? 't' : dice.pick(['k', 'i', 'z.y']),
    partitionByFields: dice.maybe(45, [dice.pick(['s', 'c', 'o.a'])]),
    range: {
      step: byDate || dice.percent(80) ? count(dice) : 1.5,
      unit: byDate ? dice.pick(UNITS.slice(0, 5)) : undefined,
      bounds: dice.pick(['full', 'partition', explicit]),
    },
  };
}

const GRANULARITIES = ['R5', 'R10', 'R20', 'R80', '1-2-5', 'E6', 'E12', 'E192', 'POWERSOF2'];
const outputs = (dice: Dice): object => dice.merged(1, 2, (at) => ({ [`x${at}`]: accumulator(dice) }));
const inner = (dice: Dice): object[] => dice.list(0, 2, () => stage(dice, dice.pick(PLAIN_STAGES)));

const STAGES: Readonly<Record<string, (dice: Dice) => unknown>> = {
  $match: (dice) => (dice.percent(95) ? filter(dice) : { $sampleRate: dice.int(0, 1) }),
  $project: (dice) => projection(dice, false),
  $set: (dice) =>
    dice.merged(1, 2, () => ({ [path(dice)]: dice.percent(10) ? '$$REMOVE' : expression(dice, 'any', 1) })),
  $unset: (dice) => (dice.percent(50) ? path(dice) : dice.list(1, 2, () => path(dice))),
  $sort: sortOrder,
  $limit: count,
  $skip: count,
  $count: () => 'n',
  $unwind: (dice) =>
    dice.percent(40)
      ? field(dice)
      : {
          path: field(dice),
          preserveNullAndEmptyArrays: dice.maybe(60, dice.percent(80)),
          includeArrayIndex: dice.maybe(50, dice.pick(['x', path(dice)])),
        },
  $replaceRoot: (dice) => ({ newRoot: { $mergeObjects: [{ _id: '$_id' }, expression(dice, 'object', 1)] } }),
  $redact: (dice) => ({ $cond: [expression(dice, 'any', 0), dice.pick(['$$DESCEND', '$$KEEP']), '$$PRUNE'] }),
  $group: (dice) => ({ _id: groupKey(dice), ...outputs(dice) }),
  $sortByCount: (dice) => (dice.percent(70) ? field(dice) : { $type: field(dice) }),
  $bucket: (dice) => ({
    groupBy: input(dice),
    boundaries: dice.percent(80) ? [-1, 2, 4, 9].map((bound) => values.inAnyType(dice, bound)) : ['', 'a', 'b'],
    default: dice.maybe(85, dice.pick([null, 'rest', -5, 9])),
    output: dice.maybe(50, outputs(dice)),
  }),
  $bucketAuto: (dice) => ({
    groupBy: input(dice),
    buckets: count(dice),
    output: dice.maybe(40, outputs(dice)),
    granularity: dice.maybe(30, dice.pick(GRANULARITIES)),
  }),
  $setWindowFields: (dice) => {
    const by = dice.pick(['k', 'k', 'k', 't', 't', 'i', 'c']);
    return {
      partitionBy: dice.maybe(45, groupKey(dice)),
      sortBy: dice.maybe(95, { [by]: dice.percent(90) ? 1 : -1 }),
      output: { x: windowFunction(dice, by === 't') },
    };
  },
  $densify: densify,
  $fill: (dice) => ({
    ...dice.pick([
      {},
      {},
      { partitionBy: dice.percent(20) ? field(dice) : { x: groupKey(dice) } },
      { partitionByFields: ['s'] },
    ]),
    sortBy: dice.maybe(90, { [dice.pick(['k', 't', 'i'])]: dice.pick([1, 1, -1]) }),
    output: dice.merged(1, 2, () => ({
      [dice.pick(['n', 'i', 'c', 'o.a'])]: dice.pick([
        { method: 'locf' },
        { method: 'linear' },
        { value: input(dice) },
      ]),
    })),
  }),
  $lookup: (dice) => {
    const equality = { localField: path(dice), foreignField: path(dice) };
    const match = { $match: { $expr: { [dice.pick(['$eq', '$lt'])]: [field(dice), '$$v'] } } };
    const correlated = { let: { v: field(dice) }, pipeline: [match, ...inner(dice)] };
    const how = dice.pick([equality, equality, correlated, { ...equality, pipeline: inner(dice) }]);
    return { from: OTHER, ...how, as: dice.pick(['x', 'x', 'a', 'o.x']) };
  },
  $graphLookup: (dice) => ({
    from: OTHER,
    startWith: input(dice),
    connectFromField: path(dice),
    connectToField: dice.pick(['_id', 'i', path(dice)]),
    as: 'x',
    maxDepth: dice.maybe(40, small(dice)),
    depthField: dice.maybe(50, dice.pick(['depth', 'o.depth'])),
    restrictSearchWithMatch: dice.maybe(25, filter(dice)),
  }),
  $unionWith: (dice) =>
    dice.pick([OTHER, { coll: OTHER, pipeline: inner(dice) }, { pipeline: [documents(dice), ...inner(dice)] }]),
  $facet: (dice) => dice.merged(1, 2, (at) => ({ [`x${at}`]: [stage(dice, dice.pick(PLAIN_STAGES)), ...inner(dice)] })),
};

const PLAIN_STAGES = '$match $project $set $unset $sort $limit $skip $count $unwind $group'.split(' ');
const FAVOURED = '$group $setWindowFields $setWindowFields $setWindowFields $densify $fill $graphLookup'.split(' ');
export const STAGE_NAMES = [...Object.keys(STAGES), ...FAVOURED];

export const stage = (dice: Dice, name: string): object => ({ [name]: STAGES[name](dice) });

export function documents(dice: Dice): object {
  return { $documents: dice.list(0, 3, (_id) => ({ _id, a: { $literal: values.anyValue(dice) }, i: small(dice) })) };
}
