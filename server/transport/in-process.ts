import { Duplex } from 'node:stream';
import { monotonicNow, setImmediate } from '../../driver/wire/timers.ts';

/** Round trips need only microtasks, so a polling loop would starve timers and sockets for good. */
const MAX_UNBROKEN_MS = 10;

/** One end of a pipe within the process. It holds no handle, so it never keeps the process alive. */
class PipeEnd extends Duplex {
  peer!: PipeEnd;
  /** Completes the peer's write, which filled this end's buffer. */
  private resumePeer: (() => void) | undefined = undefined;
  private lastBreak = monotonicNow();

  constructor(private readonly breaksForEventLoop: boolean) {
    super({ allowHalfOpen: false });
  }

  override _read(): void {
    const resume = this.resumePeer;
    this.resumePeer = undefined;
    resume?.();
  }

  override _write(chunk: Buffer, _encoding: string, done: () => void): void {
    const deliver = (): void => {
      if (this.peer.destroyed || this.peer.push(chunk)) done();
      else this.peer.resumePeer = done;
    };
    if (!this.breaksForEventLoop || monotonicNow() - this.lastBreak < MAX_UNBROKEN_MS) return deliver();
    setImmediate(() => {
      this.lastBreak = monotonicNow();
      deliver();
    });
  }

  override _final(done: () => void): void {
    this.peer.push(null);
    done();
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.peer.destroy();
    done(error);
  }
}

/** Two connected streams. */
export function createPipe(): { clientEnd: Duplex; serverEnd: Duplex } {
  const clientEnd = new PipeEnd(false);
  const serverEnd = new PipeEnd(true);
  clientEnd.peer = serverEnd;
  serverEnd.peer = clientEnd;
  return { clientEnd, serverEnd };
}
