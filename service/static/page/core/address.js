// What is on show is kept in the address, so that it can be shared and gone back to.

export const recalled = (name) => new URLSearchParams(location.search).get(name) ?? "";

/** With `isStep`, the browser's Back returns to what was there before. */
export function remember(values, isStep = false) {
  const query = new URLSearchParams(location.search);
  const before = query.toString();
  for (const [name, value] of Object.entries(values)) {
    if (value) query.set(name, value);
    else query.delete(name);
  }
  if (query.toString() === before) return;
  if (isStep) history.pushState(null, "", `?${query}`);
  else history.replaceState(null, "", `?${query}`);
}
