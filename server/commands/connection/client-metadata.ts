import { Code, Doc, bsonSize, fail, utf8Length } from '../../values/index.ts';
import type { Client } from '../client.ts';

const MAX_METADATA_BYTES = 1024;
const MAX_APP_NAME_BYTES = 128;

function section(metadata: Doc, name: string): Doc | undefined {
  const value = metadata.get(name);
  if (value === undefined || value instanceof Doc) return value;
  return fail(Code.TypeMismatch, `The '${name}' field of the client metadata must be a document`);
}

function text(metadata: Doc, sectionName: string, name: string): string | undefined {
  const value = section(metadata, sectionName)?.get(name);
  if (value === undefined || typeof value === 'string') return value;
  return fail(Code.TypeMismatch, `The '${sectionName}.${name}' field of the client metadata must be a string`);
}

function checkMetadata(metadata: Doc): void {
  if (bsonSize(metadata) > MAX_METADATA_BYTES) {
    fail(Code.ClientMetadataDocumentTooLarge, `The client metadata must be at most ${MAX_METADATA_BYTES} bytes`);
  }
  if (utf8Length(text(metadata, 'application', 'name') ?? '') > MAX_APP_NAME_BYTES) {
    fail(Code.ClientMetadataAppNameTooLarge, `The application's name must be at most ${MAX_APP_NAME_BYTES} bytes`);
  }
  for (const path of ['driver.name', 'driver.version', 'os.type']) {
    const [sectionName, name] = path.split('.');
    if (text(metadata, sectionName, name) === undefined) {
      fail(Code.ClientMetadataMissingField, `The client metadata lacks the required field '${path}'`);
    }
  }
}

/** A client may describe itself in its first `hello`, and never again. */
export function greet(client: Client, metadata: Doc | undefined): void {
  // MongoDB refuses an empty one, but that is what the Node.js driver sends from inside Jest's CommonJS sandbox.
  if (metadata?.size) {
    if (client.greeted) {
      fail(Code.ClientMetadataCannotBeMutated, 'The client metadata document may only be sent in the first hello');
    }
    checkMetadata(metadata);
    client.metadata = metadata;
  }
  client.greeted = true;
}
