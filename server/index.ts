export { SeedError } from '../fixtures/formats/errors.ts';
export type { SeedData, SeedOptions, SeedProgress, SeedResult, SeedSource } from '../fixtures/seed/options.ts';
export type { ServerOptions } from './options.ts';
export { startServer } from './server.ts';
export type { Server } from './server.ts';
