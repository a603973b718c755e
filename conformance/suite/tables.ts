// Each function turns rows of input and expected outcome into cases. A row may end with what it needs.
import { inspect } from 'node:util';
import type { Document } from 'bson';
import { scenario } from './case.ts';
import type { AnyDocument, Case, Context, DataSet, Needs } from './case.ts';
import { Failure, includes, same, sameSet, settles } from './expect.ts';

export interface RowOptions extends Needs {
  /** The result is a set, or holds sets. */
  readonly anyOrder?: boolean;
  /** Further fields of the command or statement. */
  readonly with?: Document;
}

export const ANY_ORDER: RowOptions = { anyOrder: true };

type Row<Input> = readonly [input: Input, expected: unknown, options?: RowOptions];

const label = (...parts: unknown[]): string =>
  parts
    .filter((part) => part !== undefined)
    .map((part) => inspect(part, { depth: null, compact: true, breakLength: Infinity }))
    .join(' ');

function table<Input>(
  rows: readonly Row<Input>[],
  compute: (input: Input, context: Context, fields?: Document) => Promise<unknown>,
  prefix = '',
): Case[] {
  return rows.map(([input, expected, { anyOrder, with: fields, ...needs } = {}]) =>
    scenario(
      prefix + label(input, fields),
      (context) => settles(compute(input, context, fields), expected, anyOrder ? sameSet : same),
      needs,
    ),
  );
}

/** The documents of a command whose cursor fits one batch. */
export const batch = async (reply: Promise<Document>): Promise<Document[]> => (await reply).cursor.firstBatch;

export function aggregate(
  context: Context,
  source: string | 1,
  pipeline: Document[],
  fields?: Document,
): Promise<Document[]> {
  return batch(context.command({ aggregate: source, pipeline, cursor: {}, ...fields }));
}

/** What a collection holds, in order of `_id`. */
export function contents(context: Context, name = context.collection.collectionName): Promise<Document[]> {
  return batch(context.command({ find: name, sort: { _id: 1 } }));
}

/** An expression and its value for `input`. `undefined` is a missing value. */
export function expressions(input: Document, rows: readonly Row<unknown>[]): Case[] {
  return table(rows, async (value, context, fields) => {
    const source = await context.shared(dataSetOf(input));
    return (await aggregate(context, source, [{ $replaceWith: { value } }], fields))[0].value;
  });
}

const dataSets = new WeakMap<Document, DataSet>();

function dataSetOf(document: Document): DataSet {
  if (!dataSets.has(document)) dataSets.set(document, { documents: [document] });
  return dataSets.get(document)!;
}

/** A filter and the `_id`s that it matches. With `indexes`, each row runs without them and with them. */
export function filters(data: DataSet, rows: readonly Row<Document>[]): Case[] {
  const on = (set: DataSet, prefix?: string): Case[] =>
    table(
      rows,
      async (filter, context, fields) => {
        const found = await batch(context.command({ find: await context.shared(set), filter, ...fields }));
        return found.map(({ _id }) => _id).sort((a, b) => a - b);
      },
      prefix,
    );
  return [...on({ documents: data.documents }), ...(data.indexes ? on(data, 'indexed: ') : [])];
}

/** The fields of a `find` command, and its documents. */
export function finds(data: DataSet, rows: readonly Row<Document>[]): Case[] {
  return table(rows, async (fields, context) =>
    batch(context.command({ find: await context.shared(data), ...fields })),
  );
}

/** A pipeline and its documents. In it, `'<self>'` names the collection. */
export function pipelines(data: DataSet, rows: readonly Row<Document[]>[]): Case[] {
  return table(rows, async (pipeline, context, fields) => {
    const source = await context.shared(data);
    return aggregate(context, source, fill(pipeline, source), fields);
  });
}

/** An accumulator and its value over all the documents, in order of `_id`. */
export function accumulators(data: DataSet, rows: readonly Row<Document>[]): Case[] {
  return table(rows, async (value, context) => {
    const pipeline = [{ $sort: { _id: 1 } }, { $group: { _id: null, value } }];
    return (await aggregate(context, await context.shared(data), pipeline))[0].value;
  });
}

/** A window function and its value for each document, in order of `_id`. */
export function windows(data: DataSet, rows: readonly Row<Document>[]): Case[] {
  return table(rows, async (value, context, fields) => {
    const pipeline = [
      { $setWindowFields: { sortBy: { _id: 1 }, output: { value }, ...fields } },
      { $sort: { _id: 1 } },
    ];
    return (await aggregate(context, await context.shared(data), pipeline)).map((result) => result.value);
  });
}

type UpdateRow = readonly [before: Document, update: Document, after: Document | Failure, options?: RowOptions];

/** A document without its `_id`, an update, and the document afterwards. A failure must leave it as it was. */
export function updates(rows: readonly UpdateRow[]): Case[] {
  return rows.map(([before, u, after, { with: fields, ...needs } = {}]) => {
    const run = async (context: Context): Promise<void> => {
      await context.collection.insertOne({ _id: 1, ...before });
      const reply = context.command({ update: context.collection.collectionName, updates: [{ q: {}, u, ...fields }] });
      const failing = after instanceof Failure;
      await settles(reply, failing ? after : { n: 1, nModified: label(before) === label(after) ? 0 : 1 }, includes);
      same(await contents(context), [{ _id: 1, ...(failing ? before : after) }]);
    };
    return scenario(label(u, fields, before), run, needs);
  });
}

const SELF = /<(self|other|db)>/g;

/** Puts the case's own names in place of `<self>`, `<other>` and `<db>`. */
function fill<T>(value: T, collection: string, db = ''): T {
  const names: Record<string, string> = { self: collection, other: `${collection}_other`, db };
  if (typeof value === 'string') return value.replace(SELF, (_, name: string) => names[name]) as T;
  if (Array.isArray(value)) return value.map((item) => fill(item, collection, db)) as T;
  if (value?.constructor !== Object) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, fill(item, collection, db)])) as T;
}

/** A command, which runs on `admin` if its `$db` says so, and fields of its reply. Without those it must succeed. */
export type Step = readonly [command: Document, expected?: Document | Failure];

export interface StepOptions extends Needs {
  /** What `<self>` holds at the start. */
  readonly given?: readonly AnyDocument[];
  readonly ownDatabase?: boolean;
}

/** Commands in turn. In them and their replies, `<self>`, `<other>` and `<db>` are names of the case's own. */
export function steps(name: string, list: readonly Step[], options: StepOptions = {}): Case {
  const { given, ownDatabase, ...needs } = options;
  const run = async (context: Context): Promise<void> => {
    const db = ownDatabase ? context.ownDatabase() : context.db;
    const self = context.collection.collectionName;
    if (given) await context.command({ insert: self, documents: given }, db);
    for (const [index, step] of list.entries()) {
      const [{ $db, ...command }, expected = {}] = fill(step, self, db.databaseName);
      const reply = $db === 'admin' ? context.admin(command) : context.command(command, db);
      await settles(reply, expected, succeedsWith).catch((error: Error) => {
        throw new Error(`step ${index + 1} (${Object.keys(command)[0]}): ${error.message}`, { cause: error });
      });
    }
  };
  return scenario(name, run, needs);
}

function succeedsWith(reply: unknown, expected: unknown): void {
  const { writeErrors } = expected as Document;
  if (writeErrors === undefined) same((reply as Document).writeErrors, undefined);
  if (Object.keys(expected as Document).length > 0) includes(reply, expected);
}

/** The reply of a command whose cursor holds just these documents. */
export const yields = (...firstBatch: unknown[]): Document => ({ cursor: { firstBatch } });

/** A step that checks what a collection holds, in order of `_id`. */
export const holds = (documents: Document[], find = '<self>'): Step => [
  { find, sort: { _id: 1 } },
  yields(...documents),
];
