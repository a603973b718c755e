// npm run fuzz:parsers -- [--inputs N] [--seed N] [--seconds N] [TARGET...]
import { parseArgs } from 'node:util';
import { TARGETS, fuzz } from './run.ts';

async function main(): Promise<void> {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      inputs: { type: 'string', default: '10000' },
      seed: { type: 'string', default: '1' },
      seconds: { type: 'string', default: 'Infinity' },
    },
  });
  const unknown = positionals.find((name) => !TARGETS.has(name));
  if (unknown !== undefined) throw new Error(`No target '${unknown}'. There are: ${[...TARGETS.keys()].join(', ')}`);
  if (!(Number(values.inputs) > 0)) throw new Error('--inputs must be a positive number');
  let failedInAll = 0;
  for (const name of positionals.length > 0 ? positionals : TARGETS.keys()) {
    const { accepted, refused, failed, failures, slowest } = await fuzz(
      name,
      Number(values.inputs),
      Number(values.seed),
      Number(values.seconds),
    );
    console.log(
      `${name}: ${accepted + refused + failed} inputs, ${accepted} accepted, ${refused} refused, ${failed} failed`,
    );
    console.log(`  slowest, ${Math.round(slowest.milliseconds)} ms: ${slowest.input}`);
    for (const [kind, input] of failures) console.log(`  FAILED ${kind}\n    ${input}`);
    failedInAll += failed;
  }
  process.exitCode = failedInAll > 0 ? 1 : 0;
}

// Most inputs are refused, and a long trace would be most of their cost.
Error.stackTraceLimit = 3;
// An input that is never answered would otherwise end the process quietly.
process.exitCode = 1;
main().catch((error: Error) => console.error(error));
