// Prints the milliseconds from importing the package to the answer to a first insert. Nothing is loaded before.
import { importMongolet } from '../built.ts';

const start = performance.now();
const { startServer } = await importMongolet();
const server = await startServer();
const collection = server.client().db().collection('first');
await collection.insertOne({ answer: 42 });
const milliseconds = performance.now() - start;

if ((await collection.countDocuments({ answer: 42 })) !== 1) throw new Error('The document was not stored');
await server.stop();
console.log(milliseconds);
