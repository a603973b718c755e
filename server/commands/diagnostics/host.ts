// The machine and the process.
import { readFileSync, readdirSync } from 'node:fs';
import os from 'node:os';
import { Doc } from '../../values/index.ts';
import { defineCommand } from '../command.ts';

export const mebibytes = (bytes: number): number => Math.floor(bytes / 2 ** 20);

/** What only Linux tells a process without native code. */
function fromLinux<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

function kibibytesIn(file: string, name: string): number | undefined {
  const found = fromLinux(() => new RegExp(`${name}:\\s+(\\d+) kB`).exec(readFileSync(file, 'latin1')));
  return found ? Number(found[1]) * 1024 : undefined;
}

export const virtualBytes = (): number => kibibytesIn('/proc/self/status', 'VmSize') ?? process.memoryUsage.rss();

function physicalCores(): number | undefined {
  const cores = fromLinux(() => readFileSync('/proc/cpuinfo', 'latin1').match(/physical id.*\n(?:.+\n)*?core id.*/g));
  return cores ? new Set(cores.map((lines) => lines.replace(/\n[^]*\n/, ''))).size : undefined;
}

export const hostInfo = defineCommand({
  name: 'hostInfo',
  fields: {},
  run(_args, { now }) {
    const cpus = os.cpus();
    const numCores = cpus.length || os.availableParallelism();
    const numNumaNodes =
      fromLinux(() => readdirSync('/sys/devices/system/node').filter((name) => /^node\d/.test(name)).length) || 1;
    const pageSize = kibibytesIn('/proc/self/smaps', 'KernelPageSize');
    return Doc.of({
      system: Doc.of({
        currentTime: now,
        hostname: os.hostname(),
        cpuAddrSize: /64|s390x/.test(process.arch) ? 64 : 32,
        memSizeMB: BigInt(mebibytes(os.totalmem())),
        memLimitMB: BigInt(mebibytes(Math.min(process.constrainedMemory() || Infinity, os.totalmem()))),
        numCores,
        numCoresAvailableToProcess: os.availableParallelism(),
        numPhysicalCores: physicalCores() ?? numCores,
        cpuArch: os.machine(),
        numaEnabled: numNumaNodes > 1,
        numNumaNodes,
      }),
      os: Doc.of({ type: os.type(), name: os.version(), version: os.release() }),
      extra: Doc.of({
        kernelVersion: os.release(),
        cpuString: cpus[0]?.model,
        pageSize: pageSize && BigInt(pageSize),
      }),
    });
  },
});

/** The server's options, under the names of MongoDB's configuration file. The process's own arguments may be a test runner's, so they are not shown. */
export const getCmdLineOpts = defineCommand({
  name: 'getCmdLineOpts',
  adminOnly: true,
  fields: {},
  run(_args, { engine }) {
    const { replicaSet, auth } = engine.settings;
    return Doc.of({
      argv: ['mongolet', ...(replicaSet === undefined ? [] : ['--replSet', replicaSet]), ...(auth ? ['--auth'] : [])],
      parsed: Doc.of({
        replication: replicaSet === undefined ? undefined : Doc.of({ replSet: replicaSet }),
        security: auth ? Doc.of({ authorization: 'enabled' }) : undefined,
      }),
    });
  },
});
