import { bytes } from '../text/format.js';
import { h } from '../ui/dom.js';
import { muted } from '../ui/parts.js';

const mostTextBytes = 100_000;
const imageTypes = new Map([
  ['png', 'png'], ['jpg', 'jpeg'], ['jpeg', 'jpeg'], ['gif', 'gif'], ['webp', 'webp'], ['svg', 'svg+xml'],
]);

/** Shows an artifact. Any contributor may have written it, so none of it may run. @param {string} name */
export async function preview(name, /** @type {Blob} */ content) {
  const extension = name.slice(name.lastIndexOf('.') + 1).toLowerCase();
  const imageType = imageTypes.get(extension);
  if (imageType) {
    // Opened in a tab, a blob's URL would have the page's origin. A data URL has none.
    const src = await dataUrl(content.slice(0, content.size, `image/${imageType}`));
    return h('img', { class: 'preview', alt: name, src });
  }
  return extension === 'html' || extension === 'htm' ? framed(name, await content.text()) : asText(content);
}

/** @param {string} name @param {string} html */
function framed(name, html) {
  const frame = h('iframe', { class: 'preview', title: name, sandbox: 'allow-scripts', src: 'page/runs/viewer.html' });
  frame.addEventListener('load', () => frame.contentWindow?.postMessage(html, '*'));
  return [/<script/i.test(html) && muted('Its scripts are not run here. Download it if you trust it.'), frame];
}

/** @param {Blob} content */
async function asText(content) {
  const text = await content.slice(0, mostTextBytes).text();
  return text.includes('\0')
    ? muted('It is not text. Download it to open it.')
    : [
        content.size > mostTextBytes && muted(`The first ${bytes(mostTextBytes)}:`),
        h('pre', { class: 'preview', tabindex: 0 }, text),
      ];
}

/** @param {Blob} content @returns {Promise<string>} */
const dataUrl = content => new Promise((resolve, reject) => {
  const reader = new FileReader();
  reader.addEventListener('load', () => resolve(String(reader.result)));
  reader.addEventListener('error', () => reject(reader.error));
  reader.readAsDataURL(content);
});
