const NEW_SAMPLE_WEIGHT = 0.2;
const SAMPLES_KEPT = 10;

/** How long a server takes to answer, in milliseconds. */
export class RoundTripTimes {
  average?: number;
  /** The least of the recent samples, or 0 until there are two. */
  minimum = 0;
  private samples: number[] = [];

  add(sample: number): void {
    this.average = NEW_SAMPLE_WEIGHT * sample + (1 - NEW_SAMPLE_WEIGHT) * (this.average ?? sample);
    this.samples = [...this.samples, sample].slice(-SAMPLES_KEPT);
    this.minimum = this.samples.length < 2 ? 0 : Math.min(...this.samples);
  }

  reset(): void {
    this.average = undefined;
    this.minimum = 0;
    this.samples = [];
  }
}
