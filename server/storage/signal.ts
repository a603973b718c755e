/** Tells those who wait that something has happened. It costs nothing while nobody does. */
export class Signal {
  /** How often it has happened, so that one can tell whether it did since one last looked. */
  count = 0;
  private readonly listeners = new Set<() => void>();

  get isAwaited(): boolean {
    return this.listeners.size > 0;
  }

  /** Returns what stops the listening. */
  listen(listener: () => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  notify(): void {
    this.count++;
    if (this.listeners.size > 0) for (const listener of this.listeners) listener();
  }
}
