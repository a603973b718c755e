import { field, readingNull, required } from '../../language/fields.ts';
import { Namespace } from '../../storage/namespace.ts';
import { refuseView } from '../../storage/view.ts';
import { Binary, Code, Doc, fail } from '../../values/index.ts';
import { lockForDdl, recordRename } from '../changes.ts';
import { defineCommand } from '../command.ts';
import { checkCollectionUuid } from '../crud/collection-uuid.ts';
import type { Operation } from '../operation.ts';
import { invalidOptions } from './option-fields.ts';

/** A UUID says which collection may be replaced. */
const dropTarget = readingNull<boolean | Binary>((value, where) =>
  value instanceof Binary ? field.uuid(value, where) : field.boolean(value, where),
);

const FIELDS = {
  renameCollection: required(field.string),
  to: required(field.string),
  dropTarget,
  collectionUUID: field.uuid,
  /** No collection is temporary here, so there is nothing for it to keep. */
  stayTemp: field.boolean,
};

function checkNames({ engine }: Operation, from: Namespace, to: Namespace): void {
  const refuse = (problem: string): never => fail(Code.IllegalOperation, problem);
  if (from.full === to.full) refuse("Can't rename a collection to itself");
  for (const namespace of [from, to]) {
    if (namespace.isSystem || namespace.isOplog) refuse(`Cannot rename to or from ${namespace.full}`);
    namespace.checkCreatable(Code.IllegalOperation);
  }
  if (engine.settings.replicaSet !== undefined && (from.db === 'local') !== (to.db === 'local')) {
    refuse('Cannot rename collections between a replicated and an unreplicated database');
  }
}

export const renameCollection = defineCommand({
  name: 'renameCollection',
  stable: true,
  writes: true,
  adminOnly: true,
  fields: FIELDS,
  run(args, operation) {
    const { catalog } = operation;
    const [from, to] = [Namespace.parse(args.renameCollection), Namespace.parse(args.to)];
    checkNames(operation, from, to);
    const targetUuid = args.dropTarget instanceof Binary ? args.dropTarget : undefined;
    const moves = from.db !== to.db;
    if (moves && (args.collectionUUID ?? targetUuid)) invalidOptions('A rename across databases cannot check UUIDs');
    checkCollectionUuid(operation, from, args.collectionUUID);
    checkCollectionUuid(operation, to, targetUuid);
    if (catalog.isViewLike(from)) refuseView(from);
    const source =
      catalog.collection(from) ?? fail(Code.NamespaceNotFound, `Source collection ${from.full} does not exist`);
    if (catalog.isViewLike(to)) fail(Code.NamespaceExists, `a view already exists with that name: ${to.full}`);
    const target = catalog.collection(to);
    if (target !== undefined && !args.dropTarget) fail(Code.NamespaceExists, 'target namespace exists');
    lockForDdl(operation, from);
    lockForDdl(operation, to);
    if (target !== undefined) catalog.remove(target);
    catalog.add(source.fork(to, moves ? operation.newUuid() : source.uuid));
    catalog.remove(source);
    recordRename(operation, source, to, target);
    return Doc.EMPTY;
  },
});
