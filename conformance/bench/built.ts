import type { MongoClient } from 'mongodb';
import type * as Mongolet from '../../server/index.ts';

/** In a variable, so that the type checker needs no build. */
const PACKAGE = 'mongolet';

/** The package as a user imports it, from dist/. */
export const importMongolet = (): Promise<typeof Mongolet> => import(PACKAGE);

/** The paired driver has the official one's interface, so one piece of code drives both. */
export const pairedClient = (server: Mongolet.Server): MongoClient => server.client() as unknown as MongoClient;
