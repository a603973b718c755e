import { createHash } from 'node:crypto';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import type { GridFSBucket, ObjectId } from 'mongodb';
import { scenario } from '../suite/case.ts';
import { any, includes, same } from '../suite/expect.ts';

const BYTES = Buffer.from(Array.from({ length: 2500 }, (_, i) => i % 251));

async function upload(bucket: GridFSBucket): Promise<ObjectId> {
  const stream = bucket.openUploadStream('report.bin', { chunkSizeBytes: 1000, metadata: { draft: true } });
  await pipeline(Readable.from([BYTES]), stream);
  return stream.id;
}

export const gridFsCases = [
  scenario('a file is stored in chunks, read whole or in part, and deleted', async ({ driver, db, name }) => {
    const bucket = new driver.GridFSBucket(db, { bucketName: name('fs') });
    const chunks = db.collection(name('fs.chunks'));
    const id = await upload(bucket);
    const file = { length: 2500, chunkSize: 1000, uploadDate: any('date'), metadata: { draft: true } };
    includes(await bucket.find({ filename: 'report.bin' }).toArray(), [file]);
    same(await chunks.countDocuments(), 3);
    same(await buffer(bucket.openDownloadStreamByName('report.bin')), BYTES);
    same(await buffer(bucket.openDownloadStream(id, { start: 990, end: 2010 })), BYTES.subarray(990, 2010));
    await bucket.delete(id);
    same(await chunks.countDocuments(), 0);
  }),
  scenario('filemd5 hashes a file', async ({ driver, db, name, command }) => {
    const id = await upload(new driver.GridFSBucket(db, { bucketName: name('fs') }));
    const md5 = createHash('md5').update(BYTES).digest('hex');
    includes(await command({ filemd5: id, root: name('fs') }), { numChunks: 3, md5 });
  }),
];
