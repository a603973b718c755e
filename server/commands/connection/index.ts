import { Doc, MAX_DOCUMENT_BYTES } from '../../values/index.ts';
import { defineCommand } from '../command.ts';
import type { Command } from '../command.ts';
import { hello } from './hello.ts';

export const VERSION = [8, 2, 4];

const ping = defineCommand({ name: 'ping', lenient: true, fields: {}, run: () => Doc.EMPTY });

const buildInfo = defineCommand({
  name: 'buildInfo',
  aliases: ['buildinfo'],
  fields: {},
  run: () =>
    Doc.of({
      version: VERSION.join('.'),
      versionArray: [...VERSION, 0],
      bits: 64,
      maxBsonObjectSize: MAX_DOCUMENT_BYTES,
    }),
});

export const connectionCommands: readonly Command[] = [hello, ping, buildInfo];
