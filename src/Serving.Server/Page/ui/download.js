import { h } from './dom.js';

/** @param {string} name @param {BlobPart} content */
export function download(name, content) {
  // A blob has the page's origin, so it must never have a type that a browser would run.
  const href = URL.createObjectURL(new Blob([content], { type: 'application/octet-stream' }));
  h('a', { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
