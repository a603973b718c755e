// The types that check filters and updates against a collection's schema. Top-level fields and their values are
// checked. A dotted path must start at a known field, and takes any value.
import type { Binary, BSONRegExp, Decimal128, Document, Double, Int32, Long, ObjectId, Timestamp } from 'bson';

/** Whether a schema takes any field, as `Document` does. */
type IsOpen<TSchema> = string extends keyof TSchema ? true : false;

type Without<TSchema, Field> =
  IsOpen<TSchema> extends true ? TSchema : TSchema extends unknown ? Omit<TSchema, Field & PropertyKey> : never;

/** The type of a schema's `_id`: an `ObjectId` unless it says otherwise. */
export type InferIdType<TSchema> = TSchema extends { _id: infer Id }
  ? Id
  : TSchema extends { _id?: infer Id }
    ? unknown extends Id
      ? ObjectId
      : Id
    : ObjectId;

/** A document as it is stored. */
export type WithId<TSchema> = Without<TSchema, '_id'> & { _id: InferIdType<TSchema> };
export type WithoutId<TSchema> = Without<TSchema, '_id'>;
export type OptionalId<TSchema> = WithoutId<TSchema> & { _id?: InferIdType<TSchema> };

/** A document as it is inserted. It needs an `_id` only if the schema requires one. */
export type OptionalUnlessRequiredId<TSchema> = TSchema extends { _id: unknown }
  ? TSchema
  : IsOpen<TSchema> extends true
    ? TSchema
    : OptionalId<TSchema>;

export type Flatten<Value> = Value extends readonly (infer Item)[] ? Item : Value;
export type NumericType = number | bigint | Int32 | Long | Double | Decimal128;
export type BitwiseFilter = number | Binary | readonly number[];

type WithPatterns<Value> = Value extends string ? Value | RegExp | BSONRegExp : Value;

/** What a field can be compared with: its own type, an array's item, a pattern for a string, null for a missing field. */
type Comparable<Value> = WithPatterns<Value | Flatten<Value>> | (undefined extends Value ? null : never);

export interface FilterOperators<Value> {
  $eq?: Value;
  $ne?: Value | null;
  $gt?: Value;
  $gte?: Value;
  $lt?: Value;
  $lte?: Value;
  $in?: readonly Value[];
  $nin?: readonly (Value | null)[];
  $all?: readonly (Value | { $elemMatch: Document })[];
  $not?: FilterOperators<Value> | RegExp | BSONRegExp;
  $exists?: boolean;
  $type?: string | number | readonly (string | number)[];
  $mod?: readonly [divisor: number, remainder: number];
  $regex?: string | RegExp | BSONRegExp;
  $options?: string;
  $elemMatch?: Document;
  $size?: number;
  $bitsAllClear?: BitwiseFilter;
  $bitsAllSet?: BitwiseFilter;
  $bitsAnyClear?: BitwiseFilter;
  $bitsAnySet?: BitwiseFilter;
  $geoIntersects?: Document;
  $geoWithin?: Document;
  $near?: Document;
  $nearSphere?: Document;
  $maxDistance?: number;
  $minDistance?: number;
}

export type Condition<Value> = Comparable<Value> | FilterOperators<Comparable<Value>>;

export interface RootFilterOperators<TSchema> {
  $and?: readonly Filter<TSchema>[];
  $or?: readonly Filter<TSchema>[];
  $nor?: readonly Filter<TSchema>[];
  $expr?: unknown;
  $jsonSchema?: Document;
  $text?: { $search: string; $language?: string; $caseSensitive?: boolean; $diacriticSensitive?: boolean };
  $where?: unknown;
  $comment?: unknown;
}

declare const FIELD: unique symbol;

/**
 * Says which field a builder was given. It exists only in types, where it catches a misspelt name: TypeScript looks for
 * unknown fields in an object literal, but not in what a function returns. As an interface, it would not fit the index
 * signatures in other drivers' types.
 */
export type Naming<Field> = { readonly [FIELD]?: Field };

type FieldName<TSchema> = (keyof TSchema & string) | '_id';

type DottedPath<TSchema> = `${FieldName<TSchema>}.${string}`;

/** `object` lets in a value whose type is an interface, which never fits an index signature. */
type DottedPaths<TSchema, Value = unknown> = ({ [Path in DottedPath<TSchema>]?: Value } | object) &
  Naming<FieldName<TSchema> | DottedPath<TSchema>>;

export type Filter<TSchema> =
  IsOpen<TSchema> extends true
    ? Document
    : { [Field in keyof WithId<TSchema>]?: Condition<WithId<TSchema>[Field]> } & DottedPaths<TSchema> &
        RootFilterOperators<TSchema>;

/** The fields whose type is a `Kind`, each taking a `Value`. */
type FieldsOf<TSchema, Kind, Value> = {
  [Field in keyof TSchema]?: [Extract<TSchema[Field], Kind>] extends [never]
    ? unknown extends TSchema[Field]
      ? Value
      : never
    : Value;
} & DottedPaths<TSchema, Value>;

type ItemOf<Value> = unknown extends Value ? unknown : Value extends readonly (infer Item)[] ? Item : never;
type Assignments<TSchema> = Partial<TSchema> & DottedPaths<TSchema>;

export interface PushModifiers {
  $position?: number;
  $slice?: number;
  $sort?: 1 | -1 | Document;
}

export interface UpdateOperators<TSchema> {
  $set?: Assignments<TSchema>;
  $setOnInsert?: Assignments<OptionalId<TSchema>>;
  $min?: Assignments<TSchema>;
  $max?: Assignments<TSchema>;
  $unset?: FieldsOf<TSchema, unknown, '' | true | 1>;
  $rename?: Record<string, string>;
  $inc?: FieldsOf<TSchema, NumericType, NumericType>;
  $mul?: FieldsOf<TSchema, NumericType, NumericType>;
  $bit?: FieldsOf<TSchema, NumericType, { and?: NumericType; or?: NumericType; xor?: NumericType }>;
  $currentDate?: FieldsOf<TSchema, Date | Timestamp, true | { $type: 'date' | 'timestamp' }>;
  $pop?: FieldsOf<TSchema, readonly unknown[], 1 | -1>;
  $push?: {
    [Field in keyof TSchema]?: ItemOf<TSchema[Field]> | ({ $each: readonly ItemOf<TSchema[Field]>[] } & PushModifiers);
  } & DottedPaths<TSchema>;
  $addToSet?: {
    [Field in keyof TSchema]?: ItemOf<TSchema[Field]> | { $each: readonly ItemOf<TSchema[Field]>[] };
  } & DottedPaths<TSchema>;
  $pull?: {
    [Field in keyof TSchema]?: ItemOf<TSchema[Field]> extends object ? Document : Condition<ItemOf<TSchema[Field]>>;
  } & DottedPaths<TSchema>;
  $pullAll?: { [Field in keyof TSchema]?: readonly ItemOf<TSchema[Field]>[] } & DottedPaths<TSchema>;
}

export type UpdateFilter<TSchema> =
  IsOpen<TSchema> extends true ? { [Operator in keyof UpdateOperators<TSchema>]?: Document } : UpdateOperators<TSchema>;

/** Update operators, or a pipeline. */
export type Update<TSchema> = UpdateFilter<TSchema> | readonly Document[];

/** Maps a collection's documents to the user's own class and back. */
export interface Codec<TModel, TSchema = Document> {
  encode(value: TModel): OptionalUnlessRequiredId<TSchema>;
  decode(document: WithId<TSchema>): TModel;
}

/** The codec's class if the collection has one, and otherwise the plain document. */
export type ModelOr<TModel, TPlain> = [TModel] extends [never] ? TPlain : TModel;
