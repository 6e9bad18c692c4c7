/** Requests that go one after another, with a status for the screen. */
import { signal } from "@preact/signals";

export class Saving {
  readonly status = signal("");
  readonly error = signal("");
  private last: Promise<unknown> = Promise.resolve();

  /** Resolves to whether the action succeeded. */
  run(action: () => Promise<unknown>, working = "Saving…", done = "Saved."): Promise<boolean> {
    this.status.value = working;
    const attempt = async () => {
      try {
        await action();
        [this.status.value, this.error.value] = [done, ""];
        return true;
      } catch (error) {
        [this.status.value, this.error.value] = ["", (error as Error).message];
        return false;
      }
    };
    const result = this.last.then(attempt);
    this.last = result;
    return result;
  }
}
