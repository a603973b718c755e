// What shows only from inside the server: forks of the catalog, and passes of the TTL monitor.
import test from 'ava';
import { Namespace } from '../../storage/namespace.ts';
import { DateTime, Doc } from '../../values/index.ts';
import { Engine } from '../engine.ts';
import type { GenericArguments } from '../generic-fields.ts';
import { expireDocuments } from '../indexes/expiry.ts';
import { Operation } from '../operation.ts';
import { insertDocument } from '../writes.ts';
import { createFromOptions } from './create.ts';

const named = (name) => new Namespace('db', name);

function newOperation(t) {
  const engine = new Engine({ replicaSet: 'rs0' });
  t.teardown(() => engine.stop());
  return new Operation(engine, engine.connect('', ''), Doc.of({ create: '' }), { $db: 'db' } as GenericArguments);
}

test('a fork keeps the views that it was made with', (t) => {
  const operation = newOperation(t);
  createFromOptions(operation, named('old'), Doc.of({ viewOn: 'c', pipeline: [] }));
  const fork = operation.catalog.fork();
  createFromOptions(operation, named('new'), Doc.of({ viewOn: 'c', pipeline: [] }));
  t.deepEqual([fork.viewsIn('db').length, operation.catalog.viewsIn('db').length], [1, 2]);
});

test('clustered documents expire by _id, and measurements with their bucket', (t) => {
  const operation = newOperation(t);
  const ago = (minutes) => new DateTime(Date.now() - minutes * 60_000);
  const filled = (name, options, field, values) => {
    createFromOptions(operation, named(name), Doc.of({ ...options, expireAfterSeconds: 60 }));
    const collection = operation.catalog.collection(named(name))!;
    for (const value of values) insertDocument(operation, collection, Doc.EMPTY.with(field, value));
    return collection;
  };
  const clusteredIndex = Doc.of({ key: Doc.of({ _id: 1 }), unique: true });
  const clustered = filled('k', { clusteredIndex }, '_id', [ago(0), ago(5), 7]);
  const series = filled('s', { timeseries: Doc.of({ timeField: 't' }) }, 't', [ago(5), ago(100), ago(99)]);
  t.is(expireDocuments(operation.engine), 3);
  t.deepEqual([clustered.count, series.count], [2, 1]);
});
