// Snapshots, and replacing an engine's data while its clients stay connected.
import { DIRECTORY_NAMESPACES } from './commands/auth/directory.ts';
import type { Engine } from './commands/engine.ts';
import { watchExpiry } from './commands/indexes/expiry.ts';
import type { Catalog } from './storage/catalog.ts';
import { Random } from './storage/random.ts';
import { initialCatalog } from './storage/system-collections.ts';
import { Code, ServerError } from './values/index.ts';

/** A server's data at one moment. It never changes, and any server in this process can restore it. */
export class Snapshot {
  /** Keeps other objects from passing for one. */
  declare private readonly brand: never;

  /** @internal */
  readonly contents: () => { readonly catalog: Catalog; readonly random: Random | undefined };

  /** @internal */
  constructor({ catalog, random, settings }: Engine) {
    const contents = {
      catalog: catalog.detach(),
      random: settings.randomSeed === undefined ? undefined : random.copy(),
    };
    this.contents = () => contents;
  }
}

/**
 * Gives an engine a copy of `source` in place of its own collections.
 * @internal
 */
export function adoptData(engine: Engine, source: Catalog): void {
  engine.catalog.replaceWith(source.detach());
  watchExpiry(engine);
}

/** Ends what rests on the old data. Change streams and a driver's monitoring carry on. */
function endWork({ monitor, transactions, cursors }: Engine): void {
  const reason = new ServerError(Code.Interrupted, "The server's data was replaced by reset() or restore()");
  for (const [{ tail, deadline }, { command }] of monitor.running) {
    if (command.name !== 'hello' && !tail?.isChangeStream) deadline.kill(reason);
  }
  for (const transaction of transactions.open.keys()) transactions.abort(transaction);
  cursors.killWhere(({ origin }) => !origin.tail?.isChangeStream);
}

/** Any others would lock out the clients that are logged in. */
function keepUsers({ catalog, random }: Engine, next: Catalog): void {
  for (const namespace of Object.values(DIRECTORY_NAMESPACES)) {
    const [kept, replaced] = [catalog.collection(namespace), next.collection(namespace)];
    if (replaced !== undefined) next.remove(replaced);
    // A generator that was wound back will make the old UUID again, for some other collection.
    if (kept !== undefined) next.add(kept.fork(namespace, replaced?.uuid ?? random.uuid()));
  }
}

function replaceData(engine: Engine, next: Catalog): void {
  endWork(engine);
  if (engine.settings.auth) keepUsers(engine, next);
  engine.catalog.replaceWith(next);
  engine.planCaches.clear();
  engine.failPoints.disarmAll();
  engine.monitor.commands.clear();
  watchExpiry(engine);
  engine.changes.commitReplacement();
}

/** @internal */
export function resetData(engine: Engine): void {
  const { random, settings } = engine;
  if (settings.randomSeed !== undefined) random.continueAs(new Random(settings.randomSeed));
  replaceData(engine, initialCatalog(random));
}

/** @internal */
export function restoreData(engine: Engine, snapshot: Snapshot): void {
  if (!(snapshot instanceof Snapshot)) throw new TypeError('restore() takes what snapshot() returned');
  const { catalog, random } = snapshot.contents();
  if (random !== undefined && engine.settings.randomSeed !== undefined) engine.random.continueAs(random);
  replaceData(engine, catalog.detach());
}

/**
 * Makes a new engine the fork of `parent`.
 * @internal
 */
export function inherit(engine: Engine, parent: Engine): void {
  adoptData(engine, parent.catalog);
  engine.hasHadUsers = parent.hasHadUsers;
  engine.clock.stoppedAt = parent.clock.stoppedAt;
  engine.clock.offset = parent.clock.offset;
}
