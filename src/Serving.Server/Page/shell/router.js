import { query } from '../api/client.js';
import { fill, find } from '../ui/dom.js';
import { failure } from '../ui/failure.js';
import { empty, heading, linkButton } from '../ui/parts.js';

/** @import { Child } from '../ui/dom.js' */

/**
 * @typedef {object} Visit
 * @property {string[]} parts What the route's pattern captured.
 * @property {URLSearchParams} parameters
 * @property {AbortSignal} signal Aborted when the view is left or redrawn.
 */
/** @typedef {(visit: Visit) => Promise<Child>} View */

/** @type {[RegExp, View][]} */
let routes = [];

/** @type {(path: string) => void} */
let onDraw;
let visiting = new AbortController();
let shownPath = currentPlace().path;

/** @param {typeof routes} all @param {typeof onDraw} drawFrame */
export function startRouter(all, drawFrame) {
  [routes, onDraw] = [all, drawFrame];
  addEventListener('hashchange', () => {
    document.querySelector('dialog')?.close();
    refresh();
  });
  refresh();
}

/** Draws the view that the address names. The old one stays until the new one is whole. */
export async function refresh() {
  visiting.abort();
  const { signal } = visiting = new AbortController();
  const { path, parameters } = currentPlace();
  const main = find('main');
  main.ariaBusy = 'true';
  onDraw(path);
  const content = await draw(path, parameters, signal)
    .catch(error => [heading(error.status === 401 ? 'Sign in' : 'This cannot be shown'), failure(error)]);
  if (signal.aborted) {
    return;
  }

  const focused = main.contains(document.activeElement) ? document.activeElement : null;
  fill(main, content);
  main.ariaBusy = null;
  document.title = `${main.querySelector('h1')?.textContent} · Serving`;
  if (path !== shownPath) {
    scrollTo(0, 0);
    main.querySelector('h1')?.focus();
  } else if (focused) {
    const successor = find(`[data-focus="${CSS.escape(focused.getAttribute('data-focus') ?? '')}"]`) ?? find('main h1');
    successor.focus({ preventScroll: true });
  }
  shownPath = path;
}

/** This view's address with other parameters; null removes one. @param {Record<string, string | null>} changes */
export function linkWith(changes) {
  const { path, parameters } = currentPlace();
  return `#/${path}${query({ ...Object.fromEntries(parameters), ...changes })}`;
}

/** @param {string} link */
export function go(link) {
  location.hash = link;
}

/** Puts what the view already shows into its address. @param {Record<string, string | null>} changes */
export const remember = changes => history.replaceState(null, '', linkWith(changes));

function currentPlace() {
  const [, path, search] = /** @type {string[]} */ (/^#?\/?([^?]*)(.*)$/s.exec(location.hash));
  return { path, parameters: new URLSearchParams(search) };
}

/** @param {string} path @param {URLSearchParams} parameters @param {AbortSignal} signal @returns {Promise<Child>} */
async function draw(path, parameters, signal) {
  for (const [pattern, view] of routes) {
    const match = pattern.exec(path);
    if (match) {
      return view({ parts: match.slice(1).map(part => decodeURIComponent(part ?? '')), parameters, signal });
    }
  }
  return [
    heading('Not found'),
    empty('There is no such page', 'Check the address.', linkButton('See the models', '#/models', 'primary')),
  ];
}
