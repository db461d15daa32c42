// What is on show is kept in the address, so that it can be shared.

export const recalled = (name) => new URLSearchParams(location.search).get(name) ?? "";

export function remember(values) {
  const query = new URLSearchParams(location.search);
  for (const [name, value] of Object.entries(values)) {
    if (value) query.set(name, value);
    else query.delete(name);
  }
  history.replaceState(null, "", `?${query}`);
}
