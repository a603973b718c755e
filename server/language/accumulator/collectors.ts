import { Code, DocBuilder, ValueSet, fail, isArray, typeName } from '../../values/index.ts';
import type { MaybeValue, Value } from '../../values/index.ts';
import type { QueryContext } from '../context.ts';
import { mergeInto } from '../expression/operators/object.ts';
import { inAnyOrder } from '../shuffle.ts';
import { MemoryBudget } from './reducer.ts';
import type { Reducer } from './reducer.ts';

const PUSHED_DOWN_MERGE_NOT_DOCUMENT = 5911200;

/** Every value but a missing one. */
export class List implements Reducer {
  private readonly items: Value[] = [];
  private readonly budget: MemoryBudget;

  constructor(name: string) {
    this.budget = new MemoryBudget(name);
  }

  add(value: MaybeValue): void {
    if (value === undefined) return;
    this.budget.charge(value);
    this.items.push(value);
  }

  result(): Value {
    return this.items.slice();
  }
}

export class DistinctList implements Reducer {
  private readonly members: ValueSet;
  private readonly budget: MemoryBudget;

  constructor(
    name: string,
    private readonly context: QueryContext,
  ) {
    this.members = new ValueSet([], context.collator);
    this.budget = new MemoryBudget(name);
  }

  add(value: MaybeValue): void {
    if (value === undefined) return;
    // Charged first, since hashing a value takes as long as the value is large.
    this.budget.charge(value);
    if (!this.members.add(value)) this.budget.refund(value);
  }

  result(): Value {
    return inAnyOrder(this.members.values.slice(), this.context.runtime);
  }
}

/** Takes arrays, and hands their elements on. */
export class Flattening implements Reducer {
  constructor(
    private readonly name: string,
    private readonly elements: Reducer,
  ) {}

  add(value: MaybeValue): void {
    if (value === undefined) return;
    if (!isArray(value)) fail(Code.TypeMismatch, `${this.name} requires array inputs, not ${typeName(value)}`);
    for (const element of value) this.elements.add(element);
  }

  result(): Value {
    return this.elements.result();
  }
}

export class MergedObject implements Reducer {
  private readonly builder = new DocBuilder();

  constructor(private readonly pushedDown = false) {}

  add(value: MaybeValue): void {
    mergeInto(this.builder, value, this.pushedDown ? PUSHED_DOWN_MERGE_NOT_DOCUMENT : undefined);
  }

  result(): Value {
    // A wide document shares its list of names with the builder, which may yet grow.
    return new DocBuilder().addAll(this.builder.build()).build();
  }
}
