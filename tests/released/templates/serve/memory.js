// What outlives a reload: the address, which can be shared, and the browser's storage, which holds the work.

const FORMAT = 1;

export const address = () => new URLSearchParams(location.hash.slice(1));

/** @type {(state: Record<string, string>) => string} */
export const link = (state) => `#${new URLSearchParams(state)}`;

/** With `isNewPage`, the browser's Back button returns to the address before.
 * @type {(state: Record<string, string>, isNewPage?: boolean) => void} */
export function setAddress(state, isNewPage = false) {
  try {
    history[isNewPage && link(state) !== location.hash ? "pushState" : "replaceState"](null, "", link(state));
  } catch {
    // Safari limits how often the address may change. The next change catches up.
  }
}

/** @type {(key: unknown[]) => string} */
export const storageName = (key) => `derivant:${JSON.stringify(key)}`;

/** @type {(key: unknown[]) => string | null} */
export function recall(key) {
  try {
    const kept = JSON.parse(localStorage.getItem(storageName(key)) ?? "null");
    return kept?.format === FORMAT && typeof kept.text === "string" ? kept.text : null;
  } catch {
    return null;
  }
}

/** Says whether the browser took it.
 * @type {(key: unknown[], text: string) => boolean} */
export function keep(key, text) {
  try {
    localStorage.setItem(storageName(key), JSON.stringify({ format: FORMAT, text }));
    return true;
  } catch {
    return false;
  }
}
