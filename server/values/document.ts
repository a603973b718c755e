import { Type } from './scalars.ts';
import { MAX_SHARED_WIDTH, Shape } from './shape.ts';
import type { MaybeValue, Value } from './value.ts';

/** What `$meta` reads (`textScore`, `geoNearDistance`, `sortKey`…). It is never stored or sent. */
export type Metadata = Readonly<Record<string, Value | undefined>>;

/** An immutable BSON document. Field order is kept, and so are duplicate names; a look-up finds the first. */
export class Doc {
  static readonly EMPTY = new Doc(Shape.EMPTY, []);

  /** Takes `values` over: one for each name of the shape. */
  constructor(
    readonly shape: Shape,
    private readonly slots: readonly Value[],
  ) {}

  /** For field names written in the source, never a user's. Fields that are `undefined` are left out. */
  static of(fields: Readonly<Record<string, MaybeValue>>): Doc {
    const builder = new DocBuilder();
    for (const name in fields) builder.add(name, fields[name]);
    return builder.build();
  }

  static fromEntries(entries: Iterable<readonly [string, MaybeValue]>): Doc {
    const builder = new DocBuilder();
    for (const [name, value] of entries) builder.add(name, value);
    return builder.build();
  }

  get type(): typeof Type.Document {
    return Type.Document;
  }

  get size(): number {
    return this.slots.length;
  }

  get keys(): readonly string[] {
    return this.shape.keys;
  }

  get metadata(): Metadata | undefined {
    return undefined;
  }

  valueAt(index: number): Value {
    return this.slots[index];
  }

  /** A fresh array of the values. */
  values(): Value[] {
    return this.slots.slice();
  }

  /** Allocates; hot loops use `keys` and `valueAt`. */
  entries(): [string, Value][] {
    return this.shape.keys.map((key, index) => [key, this.slots[index]]);
  }

  get(name: string): MaybeValue {
    const index = this.shape.indexOf(name);
    return index < 0 ? undefined : this.slots[index];
  }

  has(name: string): boolean {
    return this.shape.indexOf(name) >= 0;
  }

  /** A copy with the field replaced in place, appended, or (for `undefined`) removed. It has no metadata. */
  with(name: string, value: MaybeValue): Doc {
    const index = this.shape.indexOf(name);
    if (value === undefined) {
      return index < 0 ? this : new Doc(Shape.of(this.keys.toSpliced(index, 1)), this.slots.toSpliced(index, 1));
    }
    if (index >= 0) return this.withValueAt(index, value);
    return new Doc(this.shape.append(name), this.slots.toSpliced(this.slots.length, 0, value));
  }

  withValueAt(index: number, value: Value): Doc {
    const slots = this.slots.slice();
    slots[index] = value;
    return new Doc(this.shape, slots);
  }

  without(name: string): Doc {
    return this.with(name, undefined);
  }

  /** The same fields with exactly this metadata. */
  withMetadata(metadata: Metadata | undefined): Doc {
    if (metadata === this.metadata) return this;
    return metadata === undefined
      ? new Doc(this.shape, this.slots)
      : new AnnotatedDoc(this.shape, this.slots, metadata);
  }
}

/** A subclass, so that stored documents spend no memory on metadata. */
class AnnotatedDoc extends Doc {
  constructor(
    shape: Shape,
    slots: readonly Value[],
    private readonly annotations: Metadata,
  ) {
    super(shape, slots);
  }

  override get metadata(): Metadata {
    return this.annotations;
  }
}

/** Builds one document, field by field, in linear time. */
export class DocBuilder {
  private shape = Shape.EMPTY;
  /** The names, once there are too many for a shared shape. */
  private wideKeys: string[] | undefined = undefined;
  private widePositions: Map<string, number> | undefined = undefined;
  private readonly values: Value[] = [];

  /** Appends without looking for the name. A missing value adds nothing. */
  add(name: string, value: MaybeValue): this {
    if (value === undefined) return this;
    if (this.values.length < MAX_SHARED_WIDTH) this.shape = this.shape.append(name);
    else (this.wideKeys ??= [...this.shape.keys]).push(name);
    if (this.widePositions?.has(name) === false) this.widePositions.set(name, this.values.length);
    this.values.push(value);
    return this;
  }

  addAll(source: Doc): this {
    const keys = source.keys;
    for (let i = 0; i < keys.length; i++) this.add(keys[i], source.valueAt(i));
    return this;
  }

  /** Replaces the field in place, or appends it. */
  set(name: string, value: Value): this {
    const index = this.indexOf(name);
    if (index < 0) return this.add(name, value);
    this.values[index] = value;
    return this;
  }

  build(): Doc {
    // A grown array has spare capacity, which a stored document would keep for good.
    return new Doc(this.wideKeys === undefined ? this.shape : Shape.of(this.wideKeys), this.values.slice());
  }

  private indexOf(name: string): number {
    if (this.wideKeys === undefined) return this.shape.indexOf(name);
    this.widePositions ??= new Map(this.wideKeys.map((key, index) => [key, index] as const).reverse());
    return this.widePositions.get(name) ?? -1;
  }
}

/** Reads one field, with no search while the documents keep their shape. */
export function fieldReader(name: string): (doc: Doc) => MaybeValue {
  let shape = Shape.EMPTY;
  let index = -1;
  return (doc) => {
    if (doc.shape !== shape) {
      shape = doc.shape;
      index = shape.indexOf(name);
    }
    return index < 0 ? undefined : doc.valueAt(index);
  };
}
