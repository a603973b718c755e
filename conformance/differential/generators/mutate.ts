import { value } from '../../../server/language/testing.ts';
import { Doc, isArray } from '../../../server/values/index.ts';
import type { Value } from '../../../server/values/index.ts';
import { places } from '../tree.ts';
import type { Dice } from './dice.ts';
import { scalar } from './values.ts';

const MISFITS = [null, true, 0, -1, 1.5, 'x', '', '$', '$z', '$$z', 'a..b', [], [1], [[]], {}, { z: 1 }, { $z: 1 }];

/** Spoils one place: a wrong type, or one field or element too many or too few. */
export function mutate(dice: Dice, valid: Value): Value {
  const inside = places(valid).slice(1);
  if (inside.length === 0) return valid;
  const { node, replace } = dice.pick(inside);
  const misfit = value(dice.percent(70) ? dice.pick(MISFITS) : scalar(dice));
  if (dice.percent(60)) {
    if (node instanceof Doc) {
      return replace(node.size > 0 && dice.percent(60) ? node.without(dice.pick(node.keys)) : node.with('z', misfit));
    }
    if (isArray(node)) return replace(dice.percent(50) ? node.slice(1) : [...node, misfit]);
  }
  return replace(misfit);
}
