/** Keeps the latest items. */
export class Ring<T> {
  /** How many were added since it was last cleared, kept or not. */
  total = 0;
  private items: T[] = [];

  constructor(private readonly capacity: number) {}

  add(item: T): void {
    this.items[this.total++ % this.capacity] = item;
  }

  /** A fresh array, with the oldest first. */
  all(): T[] {
    const oldest = this.total % this.capacity;
    return this.items.slice(oldest).concat(this.items.slice(0, oldest));
  }

  clear(): void {
    this.items = [];
    this.total = 0;
  }
}
