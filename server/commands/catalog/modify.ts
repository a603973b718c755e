// `collMod`. All that it is asked is checked before anything changes.
import { field, readingNull } from '../../language/fields.ts';
import type { Field, Parsed } from '../../language/fields.ts';
import type { Collection } from '../../storage/collection.ts';
import { settingsOf } from '../../storage/settings.ts';
import type { View } from '../../storage/view.ts';
import { Code, Doc, fail } from '../../values/index.ts';
import type { MaybeValue } from '../../values/index.ts';
import { lockForDdl, recordDdl } from '../changes.ts';
import { checkCollectionUuid } from '../crud/collection-uuid.ts';
import { defineCommand } from '../command.ts';
import { collectionName } from '../generic-fields.ts';
import { watchExpiry } from '../indexes/expiry.ts';
import { prepareIndexChange } from '../indexes/modify.ts';
import type { Operation } from '../operation.ts';
import { checkIndexModifiable } from './index-rules.ts';
import { MODIFIABLE_FIELDS, cappedMax, cappedSize } from './option-fields.ts';
import { checkValidatorAllowed, checkedLifetime, invalidOptions, refuseOptions } from './option-fields.ts';
import { bucketingChange, rebucketed } from './time-series-options.ts';
import { bucketsView, checkTimeSeriesIndex } from './time-series.ts';
import { checkView } from './view-definition.ts';
import { storeView } from './view-store.ts';

const expireAfterSeconds: Field<number | 'off'> = readingNull((value, where) => {
  if (typeof value !== 'string') return field.integer(value, where);
  return value === 'off' ? value : invalidOptions("'expireAfterSeconds' must be a number or 'off'");
});

const FIELDS = {
  collMod: collectionName,
  ...MODIFIABLE_FIELDS,
  cappedSize,
  cappedMax,
  expireAfterSeconds,
  timeseries: bucketingChange,
  index: field.document,
  dryRun: field.flag,
  collectionUUID: field.uuid,
};

type Arguments = Parsed<typeof FIELDS>;

const VALIDATION = ['validator', 'validationLevel', 'validationAction'] as const;
const CAPS = ['cappedSize', 'cappedMax'] as const;
const NOT_FOR_TIME_SERIES = [...VALIDATION, 'changeStreamPreAndPostImages'] as const;

function modifyView(operation: Operation, current: View, args: Arguments): void {
  refuseOptions(args, [...NOT_FOR_TIME_SERIES, ...CAPS, 'expireAfterSeconds', 'timeseries', 'index'], 'a view');
  const view = { ...current, viewOn: args.viewOn ?? current.viewOn, pipeline: args.pipeline ?? current.pipeline };
  checkView(operation, view);
  storeView(operation, view);
}

function changedOptions(operation: Operation, { namespace, settings }: Collection, args: Arguments): Doc {
  const { timeSeries, capped, clustered } = settings;
  refuseOptions(args, ['viewOn', 'pipeline'], 'a collection');
  if (timeSeries) refuseOptions(args, NOT_FOR_TIME_SERIES, 'a time-series collection');
  else {
    refuseOptions(args, ['timeseries'], 'a collection that is not time-series');
    if (!capped) refuseOptions(args, CAPS, 'a collection that is not capped');
    if (clustered === undefined) refuseOptions(args, ['expireAfterSeconds'], 'a collection that is not clustered');
  }
  checkValidatorAllowed(namespace, args.validator);

  let { options } = settings;
  const set = (name: string, value: MaybeValue): void => {
    if (value !== undefined) options = options.with(name, value);
  };
  for (const name of NOT_FOR_TIME_SERIES) set(name, args[name]);
  if (VALIDATION.some((name) => args[name] !== undefined)) {
    set('validationLevel', options.get('validationLevel') ?? 'strict');
    set('validationAction', options.get('validationAction') ?? 'error');
  }
  set('size', capped && args.cappedSize);
  set('max', capped && args.cappedMax);
  const seconds = args.expireAfterSeconds;
  if (seconds === 'off') options = options.without('expireAfterSeconds');
  else if (seconds !== undefined) set('expireAfterSeconds', checkedLifetime(seconds, operation));
  if (Object.keys(args.timeseries ?? {}).length > 0) set('timeseries', rebucketed(timeSeries!, args.timeseries!));
  return options;
}

function modifyCollection(operation: Operation, collection: Collection, args: Arguments): Doc {
  const settings = settingsOf(changedOptions(operation, collection, args), operation);
  if (args.index !== undefined) checkIndexModifiable(collection, args.index);
  const change = args.index && prepareIndexChange(collection, args.index, args.dryRun);
  if (change && settings.timeSeries) {
    const { index, changes } = change;
    const lifetime = (changes.get('expireAfterSeconds') as number | undefined) ?? index.expireAfterSeconds;
    const prepareUnique = changes.get('prepareUnique') === true;
    checkTimeSeriesIndex({ ...index, prepareUnique, expireAfterSeconds: lifetime }, settings);
  }
  if (!args.dryRun) {
    const { namespace, uuid } = collection;
    lockForDdl(operation, namespace);
    const stateBefore = Doc.of({
      collectionOptions: Doc.fromEntries([['uuid', uuid], ...collection.settings.options.entries()]),
      indexOptions:
        change && Doc.fromEntries(change.changes.keys.map((name) => [name, change.index.spec.get(name) ?? false])),
    });
    change?.apply();
    if (change?.changes.has('expireAfterSeconds') || args.expireAfterSeconds !== undefined)
      watchExpiry(operation.engine);
    collection.settings = settings;
    collection.version++;
    const asked = operation.request.entries().filter(([name]) => name !== 'collMod' && Object.hasOwn(FIELDS, name));
    const index = change && Doc.fromEntries([['name', change.index.name], ...change.changes.entries()]);
    const description = Doc.fromEntries(asked).with('index', index);
    recordDdl(operation, { kind: 'modify', namespace, uuid, description, stateBefore });
    if (settings.timeSeries) storeView(operation, bucketsView(collection));
  }
  return change?.reply ?? Doc.EMPTY;
}

export const collMod = defineCommand({
  name: 'collMod',
  stable: true,
  writes: true,
  fields: FIELDS,
  run(args, operation) {
    const namespace = operation.namespace(args.collMod);
    checkCollectionUuid(operation, namespace, args.collectionUUID);
    if (args.dryRun && args.index === undefined) invalidOptions('A dry run is only for making an index unique');
    if (namespace.isOplog) refuseOptions(args, CAPS, 'the oplog');
    const view = operation.catalog.view(namespace);
    if (view !== undefined) {
      modifyView(operation, view, args);
      return Doc.EMPTY;
    }
    const collection = operation.catalog.collection(namespace) ?? fail(Code.NamespaceNotFound, 'ns does not exist');
    return modifyCollection(operation, collection, args);
  },
});
