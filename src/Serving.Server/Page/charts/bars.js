import { percent } from '../text/format.js';
import { h, styled } from '../ui/dom.js';
import { extent, scale } from './axes.js';

/** @import { Child } from '../ui/dom.js' */

const mostLabels = 6;

/**
 * Bars that run left or right from zero.
 * @param {string} title
 * @param {{ label: Child, value: number, text: string, colour: string }[]} items
 * @param {number} [reach] A value that the scale must include.
 */
export function bars(title, items, reach = 0) {
  const toShare = scale(extent([0, reach, ...items.map(item => item.value)]), [0, 100]);
  return h('ul', { class: 'bars', 'aria-label': title }, items.map(({ label, value, text, colour }) => {
    const [left, right] = extent([toShare(0), toShare(value)]);
    return h('li', {},
      h('span', { class: 'bar-label' }, label),
      h('span', { class: 'track' },
        styled(h('span', { class: `bar ${colour}` }), { left: `${left}%`, width: `${right - left}%` })),
      h('span', { class: 'number' }, text));
  }));
}

/** A column's bins, in the reference and in live traffic. @param {Api.DriftColumn['bins']} bins */
export function histogram(bins) {
  const tallest = Math.max(...bins.flatMap(bin => [bin.reference, bin.live ?? 0]));
  const column = (/** @type {string} */ colour, share = 0) =>
    styled(h('span', { class: colour }), { height: `${100 * share / tallest}%` });
  const labels = bins.length <= mostLabels
    ? bins.map(bin => h('span', { class: 'centred' }, bin.label))
    : [h('span', {}, bins[0].label), h('span', {}, bins.at(-1)?.label)];
  const reading = h('div', { class: 'histogram-reading' }, labels);
  const texts = bins.map(bin => `${bin.label}: reference ${percent(bin.reference)}, live ${percent(bin.live)}`);
  let cursor = -1;

  /** @param {number} index -1 for none. */
  function point(index) {
    cursor = index;
    pairs.forEach((pair, other) => pair.classList.toggle('pointed', other === index));
    reading.replaceChildren(...index < 0 ? labels : [h('span', {}, texts[index])]);
  }

  /** @param {KeyboardEvent} event */
  function onkeydown(event) {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (step) {
      point(Math.min(Math.max(cursor + step, 0), bins.length - 1));
    }
  }

  const pairs = bins.map((bin, index) =>
    h('div', { onpointerenter: () => point(index) }, column('reference', bin.reference), column('series-0', bin.live)));
  const leave = () => point(-1);
  return h('div', {},
    h('div', {
      class: 'histogram', role: 'img', tabindex: 0, 'aria-label': texts.join('; '),
      onkeydown, onpointerleave: leave, onblur: leave,
    }, pairs),
    reading);
}
