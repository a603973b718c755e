import { Code, Doc, ValueSet, fail, isArray, isNullish, typeName } from '../../values/index.ts';
import type { Collator, MaybeValue, Value } from '../../values/index.ts';
import { MemoryBudget } from './reducer.ts';
import type { Reducer } from './reducer.ts';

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

  constructor(name: string, collator: Collator | undefined) {
    this.members = new ValueSet([], collator);
    this.budget = new MemoryBudget(name);
  }

  add(value: MaybeValue): void {
    if (value === undefined) return;
    // Charged first, since hashing a value takes as long as the value is large.
    this.budget.charge(value);
    if (!this.members.add(value)) this.budget.refund(value);
  }

  result(): Value {
    return this.members.values.slice();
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
  private readonly fields = new Map<string, Value>();
  private readonly budget = new MemoryBudget('$mergeObjects');

  constructor(private readonly notDocumentCode: number) {}

  add(value: MaybeValue): void {
    if (isNullish(value)) return;
    if (!(value instanceof Doc)) {
      fail(this.notDocumentCode, `$mergeObjects requires object inputs, not ${typeName(value)}`);
    }
    for (let i = 0; i < value.size; i++) {
      const replaced = this.fields.get(value.keys[i]);
      if (replaced !== undefined) this.budget.refund(replaced);
      this.budget.charge(value.valueAt(i));
      this.fields.set(value.keys[i], value.valueAt(i));
    }
  }

  result(): Value {
    return Doc.fromEntries(this.fields);
  }
}
