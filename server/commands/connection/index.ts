import { Doc, MAX_DOCUMENT_BYTES } from '../../values/index.ts';
import { defineCommand } from '../command.ts';
import type { Command } from '../command.ts';
import { hello } from './hello.ts';

export const VERSION = [8, 2, 4];

const ping = defineCommand({ name: 'ping', stable: true, fields: {}, run: () => Doc.EMPTY });

const buildInfo = defineCommand({
  name: 'buildInfo',
  aliases: ['buildinfo'],
  fields: {},
  run: () =>
    Doc.of({
      version: VERSION.join('.'),
      // There is no MongoDB commit behind this build.
      gitVersion: 'mongolet',
      modules: [],
      allocator: 'system',
      javascriptEngine: 'quickjs',
      sysInfo: 'deprecated',
      versionArray: [...VERSION, 0],
      openssl: Doc.of({ running: `OpenSSL ${process.versions.openssl}` }),
      buildEnvironment: Doc.of({ target_arch: process.arch, target_os: process.platform }),
      bits: 64,
      debug: false,
      maxBsonObjectSize: MAX_DOCUMENT_BYTES,
      storageEngines: ['inMemory'],
    }),
});

const whatsmyuri = defineCommand({
  name: 'whatsmyuri',
  lenient: true,
  fields: {},
  run: (_args, { client }) => Doc.of({ you: client.clientAddress }),
});

export const connectionCommands: readonly Command[] = [hello, ping, buildInfo, whatsmyuri];
