/** Edits in a `<form data-unsaved>` that the server does not have yet. */

const saved = new WeakMap<HTMLFormElement, string>();

function entries(form: HTMLFormElement): string {
  return JSON.stringify([...new FormData(form)]);
}

/** What the form held when the server drew it. A browser may have filled it in again since. */
function asDrawn(form: HTMLFormElement): string {
  const copy = form.cloneNode(true) as HTMLFormElement;
  HTMLFormElement.prototype.reset.call(copy);
  return entries(copy);
}

export function editedForms(): HTMLFormElement[] {
  return [...document.querySelectorAll<HTMLFormElement>("form[data-unsaved]")].filter(
    (form) => form.ariaBusy !== "true" && entries(form) !== (saved.get(form) ?? asDrawn(form)),
  );
}

export function markSaved(form: HTMLFormElement): void {
  saved.set(form, entries(form));
}
