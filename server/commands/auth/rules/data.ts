// The rules for commands on data and the catalog that depend on more than the command's target.
import { Code, Doc, fail, isNumeric, isTruthy, toNumber } from '../../../values/index.ts';
import type { MaybeValue } from '../../../values/index.ts';
import { itemsOf } from '../names.ts';
import { CLUSTER, resourceIn, touches } from '../privileges.ts';
import type { Resource } from '../privileges.ts';
import { fullyNamedResource, member, namedResource } from './inquiry.ts';
import type { Inquiry, Rule } from './inquiry.ts';
import { mayRunPipeline } from './pipelines.ts';

const mayUpdate = (inquiry: Inquiry, target: Resource, statement: MaybeValue): boolean =>
  inquiry.mayWrite(target, 'update') && (!isTruthy(member(statement, 'upsert')) || inquiry.may(target, 'insert'));

export const insert: Rule = (inquiry) => inquiry.mayWrite(inquiry.target, 'insert');

export const update: Rule = (inquiry) => {
  const upsert = itemsOf(inquiry.field('updates')).find((statement) => isTruthy(member(statement, 'upsert')));
  return mayUpdate(inquiry, inquiry.target, upsert);
};

export const findAndModify: Rule = (inquiry) => {
  const { target, command } = inquiry;
  const mayChange = inquiry.flag('remove') ? inquiry.may(target, 'remove') : mayUpdate(inquiry, target, command);
  return mayChange && inquiry.may(target, 'find');
};

export const bulkWrite: Rule = (inquiry) => {
  const targets = itemsOf(inquiry.field('nsInfo')).map((info) => fullyNamedResource(member(info, 'ns')));
  return itemsOf(inquiry.field('ops')).every((statement) => {
    if (!(statement instanceof Doc)) return true;
    const [kind] = statement.keys;
    const index = member(statement, kind);
    const mayRunOn = (target: Resource): boolean => {
      if (kind === 'update') return mayUpdate(inquiry, target, statement);
      return kind === 'insert' ? inquiry.mayWrite(target, 'insert') : inquiry.may(target, 'remove');
    };
    // An index that is not exact may be rounded either way.
    const target = isNumeric(index) ? (targets[toNumber(index)] as Resource | undefined) : undefined;
    return target === undefined ? targets.every(mayRunOn) : mayRunOn(target);
  });
};

export const aggregate: Rule = (inquiry) =>
  mayRunPipeline(inquiry, { db: inquiry.db, collection: inquiry.subject }, inquiry.field('pipeline'));

export const mapReduce: Rule = (inquiry) => {
  const out = inquiry.field('out');
  const db = member(out, 'db');
  const mayWriteTo = (collection: MaybeValue, action: string): boolean =>
    collection === undefined ||
    inquiry.mayWrite(
      namedResource(typeof db === 'string' && db !== '' ? db : inquiry.db, collection),
      'insert',
      action,
    );
  return (
    inquiry.may(inquiry.target, 'find') &&
    mayWriteTo(out instanceof Doc ? member(out, 'replace') : out, 'remove') &&
    mayWriteTo(member(out, 'merge'), 'update') &&
    mayWriteTo(member(out, 'reduce'), 'update')
  );
};

/** Whoever can read a view must not define it to show what they could not read otherwise. */
function mayDefineView(inquiry: Inquiry): boolean {
  const source = { db: inquiry.db, collection: inquiry.field('viewOn') };
  return !inquiry.may(inquiry.target, 'find') || mayRunPipeline(inquiry, source, inquiry.field('pipeline'));
}

export const create: Rule = (inquiry) => {
  const { target } = inquiry;
  if (inquiry.flag('capped') && !inquiry.may(target, 'convertToCapped')) return false;
  if (inquiry.field('viewOn') !== undefined) return inquiry.may(target, 'createCollection') && mayDefineView(inquiry);
  return inquiry.may(target, 'createCollection') || inquiry.may(target, 'insert');
};

export const collMod: Rule = (inquiry) => {
  if (!inquiry.may(inquiry.target, 'collMod')) return false;
  const given = ['viewOn', 'pipeline'].filter((name) => inquiry.field(name) !== undefined);
  if (given.length === 1)
    fail(Code.InvalidOptions, "With authentication on, a view's 'viewOn' and 'pipeline' must be changed together");
  return given.length === 0 || mayDefineView(inquiry);
};

export const renameCollection: Rule = (inquiry) => {
  const [from, to] = [inquiry.subject, inquiry.field('to')].map(fullyNamedResource);
  if (inquiry.flag('dropTarget') && !inquiry.may(to, 'dropCollection')) return false;
  const inOneDatabase = 'db' in from && 'db' in to && from.db === to.db;
  const revealsNothing = inquiry.may(from, 'find') || !inquiry.may(to, 'find');
  if (inOneDatabase && revealsNothing && [from, to].every((end) => inquiry.may(end, 'renameCollectionSameDB'))) {
    return true;
  }
  return inquiry.may(from, 'find', 'dropCollection') && inquiry.may(to, 'insert', 'createIndex');
};

export const cloneCollectionAsCapped: Rule = (inquiry) =>
  inquiry.may(inquiry.target, 'find') &&
  inquiry.mayWrite(
    namedResource(inquiry.db, inquiry.field('toCollection')),
    'insert',
    'createIndex',
    'convertToCapped',
  );

/** Anyone may list the names of the collections that they can use. */
export const listCollections: Rule = (inquiry) =>
  inquiry.may(resourceIn(inquiry.db), 'listCollections') ||
  (inquiry.flag('authorizedCollections') && inquiry.flag('nameOnly') && touches(inquiry.held.privileges, inquiry.db));

export const listDatabases: Rule = (inquiry) =>
  inquiry.field('authorizedDatabases') !== false || inquiry.may(CLUSTER, 'listDatabases');

export const dataSize: Rule = (inquiry) => inquiry.may(fullyNamedResource(inquiry.subject), 'find');

export const filemd5: Rule = (inquiry) => {
  const root = inquiry.field('root');
  return inquiry.may(resourceIn(inquiry.db, `${typeof root === 'string' && root !== '' ? root : 'fs'}.chunks`), 'find');
};

/** Reading the settings needs only the right to read the profile. */
export const profile: Rule = (inquiry) => {
  const onlyReads =
    inquiry.subject === -1 && !['slowms', 'sampleRate', 'filter'].some((name) => inquiry.command.has(name));
  return (
    inquiry.may(resourceIn(inquiry.db), 'enableProfiler') ||
    (onlyReads && inquiry.may(resourceIn(inquiry.db, 'system.profile'), 'find'))
  );
};

export const validateDBMetadata: Rule = (inquiry) => {
  const db = inquiry.field('db');
  return inquiry.may(namedResource(typeof db === 'string' ? db : '', inquiry.field('collection')), 'validate');
};
