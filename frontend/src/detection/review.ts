/** Which candidates are dropped. A change shows at once, can be undone, and is sent until saved. */
import { signal } from "@preact/signals";
import { ApiError } from "../lib/api";

export interface Change {
  ranks: number[];
  dropped: boolean;
}

const RANKS_A_REQUEST = 10_000;
const RETRY_MS = 2000;
const WORTH_RETRYING = [0, 401, 408, 429];

export class Review {
  readonly dropped = signal(new Set<number>());
  readonly done = signal<Change[]>([]);
  readonly isSaved = signal(true);
  /** Why the oldest change is not saved yet. */
  readonly delay = signal("");
  /** Why the server will not take it at all. Nothing more is sent after that. */
  readonly refusal = signal("");
  private undone: Change[] = [];
  private readonly unsent: Change[] = [];
  private sending = Promise.resolve();

  constructor(
    dropped: number[],
    private readonly send: (change: Change) => Promise<unknown>,
  ) {
    this.dropped.value = new Set(dropped);
  }

  /** Only those that change are noted, so that undoing leaves earlier decisions as they were. */
  change(ranks: number[], dropped: boolean): void {
    const changing = ranks.filter((rank) => this.dropped.value.has(rank) !== dropped);
    if (changing.length === 0) return;
    this.undone = [];
    this.done.value = [...this.done.value, this.apply({ ranks: changing, dropped })];
  }

  undo(): Change | undefined {
    const change = this.done.value.at(-1);
    if (!change) return;
    this.done.value = this.done.value.slice(0, -1);
    this.undone.push(change);
    return this.apply({ ranks: change.ranks, dropped: !change.dropped });
  }

  redo(): Change | undefined {
    const change = this.undone.pop();
    if (change) this.done.value = [...this.done.value, this.apply(change)];
    return change;
  }

  /** Waits until the server has every change, for whatever depends on them. */
  async saved(): Promise<void> {
    await this.sending;
    if (this.refusal.value) throw new Error(this.refusal.value);
  }

  private apply(change: Change): Change {
    const dropped = new Set(this.dropped.value);
    for (const rank of change.ranks) {
      if (change.dropped) dropped.add(rank);
      else dropped.delete(rank);
    }
    this.dropped.value = dropped;
    for (let first = 0; first < change.ranks.length; first += RANKS_A_REQUEST) {
      this.unsent.push({ ...change, ranks: change.ranks.slice(first, first + RANKS_A_REQUEST) });
    }
    if (this.isSaved.value) this.sending = this.sendInOrder();
    return change;
  }

  private async sendInOrder(): Promise<void> {
    this.isSaved.value = false;
    while (this.unsent.length > 0) {
      try {
        await this.send(this.unsent[0]);
        this.unsent.shift();
        this.delay.value = "";
      } catch (error) {
        const status = error instanceof ApiError ? error.status : 0;
        if (status < 500 && !WORTH_RETRYING.includes(status)) {
          this.refusal.value = (error as Error).message;
          return;
        }
        this.delay.value = (error as Error).message;
        await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
      }
    }
    this.isSaved.value = true;
  }
}
