/** Conveniences of the pages on which a manager sets an ERP study up. */
import { get, request } from "../lib/api";
import { tabStore } from "../lib/storage";
import { saveEdits, sendForm } from "../site/forms";
import { element, showNotice, showProgress } from "../site/status";

interface TableReport {
  rows: number;
  columns: string[];
  unmatched: string[];
  warnings: string[];
}

interface Imported {
  recordings: { id: string }[];
  duplicates: string[];
}

const MOST_LISTED = 500;

// <button data-fill="own|above"> fills the empty conditions with the event's name or the one above.
for (const button of document.querySelectorAll<HTMLButtonElement>("[data-fill]")) {
  button.addEventListener("click", () => {
    let above = "";
    for (const input of button.form?.querySelectorAll<HTMLInputElement>("[data-event]") ?? []) {
      const own = (input.dataset.event ?? "").replace(/\s+/g, " ").slice(0, input.maxLength);
      input.value ||= button.dataset.fill === "own" ? own : above;
      above = input.value;
    }
  });
}

// A row of <form data-rows> without a name is not sent.
for (const form of document.querySelectorAll<HTMLFormElement>("form[data-rows]")) {
  const update = () => {
    for (const row of form.querySelectorAll("tbody tr")) {
      const [name, ...rest] = row.querySelectorAll<HTMLInputElement>("input, select");
      for (const control of rest) control.disabled = name.value === "";
    }
  };
  form.addEventListener("input", update);
  update();
}

// <form data-add-subjects="URL"> uploads recordings, and then adds them to the study.
for (const form of document.querySelectorAll<HTMLFormElement>("form[data-add-subjects]")) {
  const status = form.appendChild(element("div", { className: "form-status", ariaLive: "polite" }));
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (form.ariaBusy === "true" || !(await saveEdits())) return;
    const answer = await sendForm(form, null);
    if (!answer) return;
    try {
      await addImported(form.dataset.addSubjects ?? "", String(answer.job));
      location.assign(`?uploaded=${answer.job}`);
    } catch (error) {
      const cause = (error as Error).message;
      showNotice(status, "bad", `The recordings were imported, but not added. ${cause}`);
      form.ariaBusy = "false";
    }
  });
}

async function addImported(subjectsUrl: string, job: string): Promise<void> {
  const { result } = await get<{ result: Imported }>(`jobs/${job}/`);
  const recordings = [...result.recordings.map(({ id }) => id), ...result.duplicates];
  const by_person = document.querySelector<HTMLInputElement>("[name=by_person]")?.checked;
  if (recordings.length > 0) await request("POST", subjectsUrl, { recordings, by_person });
}

// <form data-table> uploads a table, and after the reload names the rows that were not used.
for (const form of document.querySelectorAll<HTMLFormElement>("form[data-table]")) {
  const status = form.appendChild(element("div", { className: "form-status" }));
  const key = `table:${location.pathname}:${form.dataset.table}`;
  const earlier = tabStore.readJson<TableReport>(key);
  tabStore.remove(key);
  if (earlier) showReport(status, earlier);
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (!(await saveEdits())) return;
    showProgress(status, "Reading the table…");
    try {
      const report = await upload(form);
      if (tabStore.write(key, JSON.stringify(report))) location.reload();
      else showReport(status, report);
    } catch (error) {
      showNotice(status, "bad", (error as Error).message);
    }
  });
}

async function upload(form: HTMLFormElement): Promise<TableReport> {
  const body = new FormData(form);
  body.set("holds", form.dataset.table ?? "");
  const report = await request<TableReport>("POST", form.action, body);
  const more = report.unmatched.splice(MOST_LISTED).length;
  if (more) report.unmatched.push(`And ${more} more rows.`);
  return report;
}

function showReport(place: HTMLElement, { rows, columns, unmatched, warnings }: TableReport) {
  showNotice(place, "good", `Read ${rows} ${rows === 1 ? "row" : "rows"}: ${columns.join(", ")}.`);
  const notes = [...unmatched, ...warnings].map((note) => element("li", {}, note));
  if (notes.length) {
    place.append(element("ul", { className: "notice warn scroll", tabIndex: 0 }, ...notes));
  }
  place.scrollIntoView({ block: "center" });
}
