import { deserialize, type DeserializeOptions, type Document, serialize, type SerializeOptions } from 'bson';
import { MongoInvalidArgumentError } from '../errors/errors.ts';
import { readPlainValues } from './plain-values.ts';
import type { UuidTranslator } from './uuid.ts';

/** How JavaScript values map to BSON and back. A client, database, collection or operation may set each. */
export interface BSONSerializeOptions {
  /** Leaves out a field that is `undefined`, which is otherwise stored as null. */
  ignoreUndefined?: boolean;
  /** Stores a function as code, which is otherwise left out. */
  serializeFunctions?: boolean;
  /** Reads an int64 as a `bigint`. */
  useBigInt64?: boolean;
  /** With `false`, reads an int64 as a `Long` even when a number could hold it. */
  promoteLongs?: boolean;
  /** With `false`, reads numbers as `Int32`, `Double` and `Long`. */
  promoteValues?: boolean;
  /** Reads binary data as a `Buffer`. */
  promoteBuffers?: boolean;
  /** Reads a regular expression as a `BSONRegExp`, which keeps flags that JavaScript lacks. */
  bsonRegExp?: boolean;
  /** With `false`, reads invalid UTF-8 with replacement characters, where it would throw. */
  enableUtf8Validation?: boolean;
}

const READING_OPTION_NAMES = [
  'useBigInt64',
  'promoteLongs',
  'promoteValues',
  'promoteBuffers',
  'bsonRegExp',
  'enableUtf8Validation',
] as const;
export const BSON_OPTION_NAMES = ['ignoreUndefined', 'serializeFunctions', ...READING_OPTION_NAMES] as const;

/** A server's reply. The two are one object unless the user changed how values are read. */
export interface Reply {
  /** With plain numbers, for the driver to act on. */
  fields: Document;
  /** As the user asked to see values. */
  values: Document;
}

/** The buffer that `bson` serializes into, past which it throws or cuts the document short. */
const SERIALIZER_CAPACITY = 17 * 1024 * 1024;
const WITHOUT_BATCHES: DeserializeOptions = {
  fieldsAsRaw: { firstBatch: true, nextBatch: true },
  validation: { utf8: false },
};

export const documentTooLarge = (): Error => new MongoInvalidArgumentError('Document is larger than the maximum size');

export class Serializer {
  readonly options: Readonly<BSONSerializeOptions> = {};
  readonly uuids?: UuidTranslator;
  private readonly writing: SerializeOptions;
  private readonly reading?: DeserializeOptions;

  constructor(options: BSONSerializeOptions = {}, uuids?: UuidTranslator) {
    const given = BSON_OPTION_NAMES.filter((name) => options[name] !== undefined);
    this.options = Object.fromEntries(given.map((name) => [name, options[name]]));
    this.uuids = uuids;
    this.writing = {
      ignoreUndefined: options.ignoreUndefined ?? false,
      serializeFunctions: options.serializeFunctions,
    };
    if (uuids || READING_OPTION_NAMES.some((name) => given.includes(name))) {
      this.reading = { ...this.options, validation: { utf8: options.enableUtf8Validation !== false } };
    }
  }

  /** This serializer, or one like it with the BSON options that `options` sets. */
  with(options: BSONSerializeOptions): Serializer {
    let changed: BSONSerializeOptions | undefined;
    for (const name of BSON_OPTION_NAMES) {
      if (options[name] !== undefined) (changed ??= { ...this.options })[name] = options[name];
    }
    return changed ? new Serializer(changed, this.uuids) : this;
  }

  /** Encodes a document of the user's. */
  encode(document: Document): Uint8Array {
    return this.encodeVerbatim(this.uuids ? this.uuids.toStored(document) : document);
  }

  /** Encodes a document whose UUIDs are already as they are to be sent. */
  encodeVerbatim(document: Document): Uint8Array {
    let bytes: Uint8Array;
    try {
      bytes = serialize(document, this.writing);
    } catch (error) {
      const overflowed = (error as Error).name === 'RangeError' && /offset|bounds/.test((error as Error).message);
      throw overflowed ? documentTooLarge() : error;
    }
    if (bytes.length >= SERIALIZER_CAPACITY) throw documentTooLarge();
    return bytes;
  }

  /** Decodes a document of the user's. */
  decodeDocument(bytes: Uint8Array): Document {
    const document = deserialize(bytes, this.reading);
    return this.uuids ? this.uuids.fromStored(document) : document;
  }

  decode(body: Uint8Array): Reply {
    if (!this.reading) {
      const fields = readPlainValues(body) ?? decodeLeniently(body);
      return { fields, values: fields };
    }
    const fields = deserialize(body, WITHOUT_BATCHES);
    return { fields, values: fields.ok ? this.decodeDocument(body) : fields };
  }
}

/** The server cuts long error messages short, even within a character, and that must not hide the error. */
function decodeLeniently(body: Uint8Array): Document {
  try {
    return deserialize(body);
  } catch (error) {
    const reply = deserialize(body, { validation: { utf8: false } });
    if (reply.ok && !reply.writeErrors) throw error;
    return reply;
  }
}
