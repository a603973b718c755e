import { monotonicNow } from '../../../driver/wire/timers.ts';
import type { Collection } from '../../storage/collection.ts';
import { INTERNAL_DATABASES } from '../../storage/namespace.ts';
import type { Namespace } from '../../storage/namespace.ts';
import { Doc, DocBuilder, Double, INT32_MAX, getNested, isTruthy } from '../../values/index.ts';
import { defineCommand } from '../command.ts';
import { replicaSetFields } from '../connection/hello.ts';
import { VERSION } from '../connection/index.ts';
import type { Engine } from '../engine.ts';
import type { Operation } from '../operation.ts';
import { mebibytes, virtualBytes } from './host.ts';
import { latencyKind } from './usage.ts';

export const uptimeMs = ({ monitor }: Engine): number => Math.floor(monotonicNow() - monitor.startedAt);

const longs = (counts: Readonly<Record<string, number>>): Doc =>
  Doc.fromEntries(Object.entries(counts).map(([name, count]) => [name, BigInt(count)]));

const isInternal = ({ namespace }: { namespace: Namespace }): boolean =>
  namespace.isSystem || INTERNAL_DATABASES.includes(namespace.db);

function catalogStats({ engine: { catalog } }: Operation): Doc {
  const all = catalog.allCollections();
  const views = catalog.databaseNames().flatMap((db) => catalog.viewsIn(db));
  const own = all.filter((collection) => !isInternal(collection));
  const having = (option: keyof Collection['settings']): number =>
    own.filter(({ settings }) => settings[option]).length;
  const internalViews = views.filter(isInternal).length;
  return Doc.of({
    collections: own.length - having('timeSeries'),
    capped: having('capped'),
    clustered: having('clustered'),
    timeseries: having('timeSeries'),
    views: views.length - internalViews,
    internalCollections: all.length - own.length,
    internalViews,
  });
}

function globalLock({ engine }: Operation): Doc {
  const kinds = [...engine.monitor.running.values()].map(({ command }) => latencyKind(command.name));
  const clients = (readers: number, writers: number): Doc => Doc.of({ total: readers + writers, readers, writers });
  const running = (wanted: string): number => kinds.filter((kind) => kind === wanted).length;
  return Doc.of({
    totalTime: BigInt(uptimeMs(engine) * 1000),
    currentQueue: clients(0, engine.writeGate.waiting.size),
    activeClients: clients(running('reads'), running('writes')),
  });
}

function transactions({ engine }: Operation): Doc {
  const { open, totals } = engine.transactions;
  const currentActive = [...open.values()].filter(({ holder }) => holder !== undefined).length;
  return longs({
    currentActive,
    currentInactive: open.size - currentActive,
    currentOpen: open.size,
    totalAborted: totals.aborted,
    totalCommitted: totals.committed,
    totalStarted: totals.started,
  });
}

function metrics({ engine: { monitor, cursors } }: Operation): Doc {
  const { byCommand, totals, documents, overall } = monitor;
  const open = cursors.all();
  const calls = [...byCommand].map(([name, counts]) => [name, longs(counts)] as const);
  return Doc.of({
    commands: Doc.fromEntries([['<UNKNOWN>', BigInt(totals.unknownCommands)], ...calls]),
    cursor: Doc.of({
      open: longs({
        noTimeout: open.filter(({ origin }) => origin.noTimeout).length,
        pinned: open.filter(({ inUse }) => inUse).length,
        total: open.length,
      }),
    }),
    document: longs(documents),
    queryExecutor: Doc.of({
      scanned: BigInt(totals.keysExamined),
      scannedObjects: BigInt(totals.docsExamined),
      collectionScans: longs({ total: overall.collectionScans, nonTailable: overall.collectionScans }),
    }),
  });
}

const SECTIONS: Readonly<Record<string, (operation: Operation) => Doc | undefined>> = {
  asserts: ({ engine }) => Doc.of({ regular: 0, warning: 0, msg: 0, user: engine.monitor.totals.errors, rollovers: 0 }),
  catalogStats,
  connections: ({ engine: { clients, clientsSeen, monitor } }) =>
    Doc.of({
      current: clients.size,
      available: INT32_MAX - clients.size,
      totalCreated: clientsSeen,
      active: monitor.running.size,
    }),
  extra_info() {
    const { userCPUTime, systemCPUTime, majorPageFault } = process.resourceUsage();
    return longs({ user_time_us: userCPUTime, system_time_us: systemCPUTime, page_faults: majorPageFault });
  },
  globalLock,
  locks: () => Doc.EMPTY,
  logicalSessionRecordCache: ({ engine }) => Doc.of({ activeSessionsCount: engine.sessions.all().length }),
  mem: () =>
    Doc.of({
      bits: 64,
      resident: mebibytes(process.memoryUsage.rss()),
      virtual: mebibytes(virtualBytes()),
      supported: true,
    }),
  metrics,
  // There is no secondary to mirror reads to.
  mirroredReads: ({ request }) => (request.has('mirroredReads') ? longs({ seen: 0, sent: 0 }) : undefined),
  network: ({ engine }) => longs(engine.monitor.network),
  opLatencies: ({ engine, request }) =>
    engine.monitor.overall.latencies(isTruthy(getNested(request, ['opLatencies', 'histograms']))),
  opcounters: ({ engine }) => longs(engine.monitor.opcounters),
  opcountersRepl: () => longs({ insert: 0, query: 0, update: 0, delete: 0, getmore: 0, command: 0 }),
  repl: (operation) =>
    operation.engine.settings.replicaSet === undefined
      ? undefined
      : replicaSetFields(operation).with('isWritablePrimary', true),
  storageEngine: () =>
    Doc.of({
      name: 'inMemory',
      supportsCommittedReads: true,
      supportsSnapshotReadConcern: true,
      readOnly: false,
      persistent: false,
    }),
  transactions,
};

export const serverStatus = defineCommand({
  name: 'serverStatus',
  // A field that is named after a section turns it on or off.
  lenient: true,
  fields: {},
  run(_args, operation) {
    const { engine, client, request, now } = operation;
    const milliseconds = uptimeMs(engine);
    const seconds = Math.floor(milliseconds / 1000);
    const reply = new DocBuilder()
      .add('host', client.serverAddress)
      .add('version', VERSION.join('.'))
      // Tools tell a server from a router by it.
      .add('process', 'mongod')
      .add('pid', BigInt(process.pid))
      .add('uptime', new Double(seconds))
      .add('uptimeMillis', BigInt(milliseconds))
      .add('uptimeEstimate', BigInt(seconds))
      .add('localTime', now);
    const byDefault = !isTruthy(request.get('none'));
    for (const [name, describe] of Object.entries(SECTIONS)) {
      if (request.has(name) ? isTruthy(request.get(name)) : byDefault) reply.add(name, describe(operation));
    }
    return reply.build();
  },
});
