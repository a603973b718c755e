import { constants } from 'node:os';
import { runConformance } from './command-line.ts';

// Exiting, unlike dying of the signal, stops a mongod that the run started.
for (const signal of ['SIGINT', 'SIGTERM'] as const)
  process.once(signal, () => process.exit(128 + constants.signals[signal]));

try {
  process.exitCode = (await runConformance(process.argv.slice(2), process.env.MONGODB_URI)) ? 0 : 1;
} catch (error) {
  console.error(`conformance: ${(error as Error).message}`);
  process.exitCode = 2;
}
