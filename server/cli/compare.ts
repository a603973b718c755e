// `mongolet compare --against URI`.
import { parseArgs } from 'node:util';
import { ComparingProxy } from '../compare/proxy.ts';
import { describeDifference } from '../compare/values.ts';
import { formatValue } from '../values/index.ts';
import type { Doc } from '../values/index.ts';
import { UsageError, parsing, portOf } from './flags.ts';
import { runChild } from './run.ts';

const HELP = `Usage:
  mongolet compare --against URI [--port N]                      serve until interrupted, and print the URI
  mongolet compare --against URI [--port N] -- COMMAND [ARG...]  serve while COMMAND runs, with MONGODB_URI set

Sends each command both to the MongoDB at URI and to Mongolet, answers with MongoDB's reply, and prints each
difference in values, BSON types or error codes to standard error. It exits with 1 if there was one.

Writes reach that MongoDB, drops and deletes included. Use a server that holds only test data.
A client that does not log in acts with the credentials in URI. The port is open on 127.0.0.1 alone.

  --against URI  the MongoDB whose answers count
  --port N       a free one by default
  -h, --help     print this`;

const FLAGS = { against: { type: 'string' }, port: { type: 'string' }, help: { type: 'boolean', short: 'h' } } as const;
const DIFFERED = 1;
const SHOWN_CHARACTERS = 600;
const ENVELOPE = ['lsid', 'txnNumber', '$clusterTime', '$readPreference', 'maxTimeMS'];

const show = (command: Doc): string =>
  formatValue(
    ENVELOPE.reduce((rest, name) => rest.without(name), command),
    SHOWN_CHARACTERS,
  );

function serveUntilInterrupted(uri: string): Promise<number> {
  return new Promise((resolve) => {
    for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => resolve(0));
    console.log(uri);
  });
}

export async function compare(args: string[]): Promise<void> {
  const divider = args.includes('--') ? args.indexOf('--') : args.length;
  const { against, help, port } = parsing(() => parseArgs({ args: args.slice(0, divider), options: FLAGS }).values);
  if (help) return console.log(HELP);
  if (against === undefined) throw new UsageError('compare needs --against URI');
  const command = args.slice(divider + 1);
  if (divider < args.length && !command[0]) throw new UsageError('compare needs a command after --');

  let incomplete = false;
  const proxy = await ComparingProxy.start({
    against,
    port: portOf({ port }),
    onDifference(sent, difference) {
      console.error(
        `Difference in ${show(sent)}\n  ${describeDifference(difference, ['MongoDB gave', 'Mongolet gave'])}`,
      );
    },
    onNotice(message) {
      incomplete = true;
      console.error(message);
    },
  });
  const exitCode = await (command.length > 0 ? runChild(command, proxy.uri) : serveUntilInterrupted(proxy.uri));
  const { compared, uncompared, differences } = await proxy.stop();
  const counts = `${compared} commands compared, ${uncompared} passed over, ${differences} differed`;
  console.error(`Against MongoDB ${proxy.upstream.version}: ${counts}`);
  process.exitCode = differences > 0 || incomplete ? DIFFERED : exitCode;
}
