import test from 'ava';
import { doc } from '../../server/language/testing.ts';
import { TYPE_NAMES, typeOf } from '../../server/values/index.ts';
import { command, dataSet } from './generators/commands.ts';
import { Dice } from './generators/dice.ts';
import { judge } from './judge.ts';
import { KNOWN } from './known.ts';
import { show } from './report.ts';
import { startMongolet } from './servers.ts';
import { shrink } from './shrink.ts';
import { Side } from './side.ts';
import { places } from './tree.ts';

function trials(seed, count) {
  const dice = new Dice(seed);
  const data = dataSet(dice);
  return Array.from({ length: count }, () => ({ ...data, command: command(dice, data).command }));
}

function side(t, Kind = Side) {
  const made = new Kind(startMongolet, 'fuzz');
  t.teardown(() => made.stop());
  return made;
}

test('a seed decides the commands', (t) => {
  const texts = (seed) => trials(seed, 50).map((trial) => show(trial.command));
  t.deepEqual(texts('1'), texts('1'));
  t.notDeepEqual(texts('1'), texts('2'));
});

test('documents hold every BSON type', (t) => {
  const dice = new Dice('types');
  const documents = Array.from({ length: 150 }, () => dataSet(dice).main);
  const seen = new Set(places(documents).map(({ node }) => typeOf(node)));
  t.deepEqual(
    [...TYPE_NAMES].filter(([type]) => !seen.has(type)).map(([, name]) => name),
    ['missing'],
  );
});

test('most commands succeed, some fail, and equal servers never differ', async (t) => {
  const [first, second] = [side(t), side(t)];
  let failures = 0;
  for (const trial of [...trials('1', 60), ...trials('2', 60)]) {
    const { difference, actualCode } = await judge(first, second, trial);
    t.is(difference, undefined, show(trial.command));
    if (actualCode !== 0) failures++;
  }
  t.true(failures > 5 && failures < 50, `${failures} failures`);
});

test('a broken operator is found, shrunk, and not taken for a known difference', async (t) => {
  class Broken extends Side {
    run(data, sent) {
      const place = places(sent).find(({ node }) => node?.keys?.[0] === '$floor');
      return super.run(data, place?.replace(doc({ $ceil: place.node.valueAt(0) })) ?? sent);
    }
  }
  const [sound, broken] = [side(t), side(t, Broken)];
  const run = (trial) => judge(sound, broken, trial);
  const pipeline = [{ $sort: { s: 1 } }, { $project: { s: 1, x: { $add: [{ $floor: '$n' }, 1] } } }];
  const main = [{ _id: 0, n: 1, s: 'a' }, { _id: 1, n: 2.5, s: 'b', a: [1] }, { _id: 2 }].map(doc);
  const found = await run({
    main,
    other: main,
    indexes: [],
    command: doc({ aggregate: 'main', pipeline, cursor: {} }),
  });
  const minimal = await shrink(found, run);
  t.is(show(minimal.trial.command.get('pipeline')), '[{$project:{x:{$floor:"$n"}}}]');
  t.is(show([minimal.trial.main, minimal.trial.other]), '[[{_id:1,n:2.5}],[]]');
  t.false(KNOWN.some((known) => known.matches(minimal)));
});
