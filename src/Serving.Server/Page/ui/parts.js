import { find, h } from './dom.js';
import { ago, dateTime } from '../text/format.js';

/** @import { Child } from './dom.js' */

/** @type {Map<string, string>} */
const tones = new Map(Object.entries({
  good: ['production', 'finished', 'succeeded', 'stable'],
  accent: ['staging', 'running', 'queued', 'scheduled'],
  warning: ['moderate', 'canary'],
  bad: ['failed', 'killed', 'drifted', 'breaking'],
}).flatMap(([tone, states]) => states.map(state => [state, tone])));

/** A view's title. @param {Child} title @param {Child} [about] @param {...Child} actions */
export const heading = (title, about, ...actions) => h('div', { class: 'heading' },
  h('div', {}, h('h1', { tabindex: -1 }, title), about && h('p', { class: 'muted' }, about)),
  row(...actions));

/** @param {string | [title: string, aside: Child]} title @param {...Child} children */
export function card(title, ...children) {
  const [name, aside] = typeof title === 'string' ? [title] : title;
  return h('section', { class: 'card', 'aria-label': name },
    h('div', { class: 'card-title' }, h('h2', {}, name), aside),
    ...children);
}

/** @param {...Child} children */
export const row = (...children) => h('div', { class: 'row' }, ...children);

/** @param {...Child} children */
export const stack = (...children) => h('div', { class: 'stack' }, ...children);

/** Side by side where there is room. @param {...Child} children */
export const columns = (...children) => h('div', { class: 'columns' }, ...children);

/** @param {...Child} children */
export const muted = (...children) => h('p', { class: 'muted' }, ...children);

/** A stage or a state, in its colour. @param {string} state */
export const badge = state => h('span', { class: `badge ${tones.get(state.toLowerCase()) ?? ''}` },
  state[0].toUpperCase() + state.slice(1).replaceAll('_', ' '));

/** @param {'info' | 'warning' | 'bad'} tone @param {Child} message @param {...Child} actions */
export const notice = (tone, message, ...actions) =>
  h('div', { class: `notice ${tone}`, role: tone === 'bad' && 'alert' }, h('p', {}, message), ...actions);

/** What is missing, and what to do about it. @param {string} title @param {Child} advice @param {...Child} actions */
export const empty = (title, advice, ...actions) =>
  h('div', { class: 'empty' }, h('h2', {}, title), muted(advice), row(...actions));

/** @param {string} label @param {() => unknown} onclick @param {string} [kind] */
export const button = (label, onclick, kind = '') =>
  h('button', { type: 'button', class: `button ${kind}`, onclick }, label);

/** @param {string} label @param {string} href @param {string} [kind] */
export const linkButton = (label, href, kind = '') => h('a', { class: `button ${kind}`, href }, label);

/** Large numbers with their labels. @param {...[label: string, value: Child]} pairs */
export const figures = (...pairs) => h('dl', { class: 'figures' },
  pairs.map(([label, value]) => h('div', {}, h('dt', {}, label), h('dd', {}, value))));

/** @param {Iterable<[label: string, value: Child]>} pairs */
export const facts = pairs => h('dl', { class: 'facts' },
  [...pairs].map(([label, value]) => h('div', {}, h('dt', {}, label), h('dd', {}, value))));

/** @param {string | number} instant */
export const time = instant => h('time', { title: dateTime(instant) }, ago(instant));

/** @param {string} text */
export function command(text) {
  const code = h('code', {}, text);
  const copy = async () => {
    // Only a secure page has a clipboard.
    getSelection()?.selectAllChildren(code);
    const copied = await navigator.clipboard?.writeText(text).then(() => true, () => false);
    toast(copied ? 'Copied.' : 'Selected. Press Ctrl+C to copy it.');
  };
  return h('div', { class: 'command' }, h('pre', { tabindex: 0 }, code), button('Copy', copy, 'small'));
}

/** Says for a moment that something was done. @param {string} message */
export function toast(message) {
  const element = h('p', {}, message);
  find('.toasts').replaceChildren(element);
  setTimeout(() => element.remove(), 6000);
}
