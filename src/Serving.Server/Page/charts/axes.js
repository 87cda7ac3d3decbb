import { fill, h } from '../ui/dom.js';

/** @import { Child } from '../ui/dom.js' */

export const colourCount = 8;

/** The class that gives a series its colour. @param {number} index */
export const colourOf = index => `series-${index % colourCount}`;

/** Without spreading, which a long series would overflow. @param {number[]} values @returns {[number, number]} */
export const extent = values =>
  [values.reduce((least, value) => Math.min(least, value)), values.reduce((most, value) => Math.max(most, value))];

/** Maps a domain onto pixels. @param {number[]} domain @param {number[]} range @returns {(value: number) => number} */
export const scale = ([low, high], [start, end]) =>
  value => high === low ? (start + end) / 2 : start + (value - low) / (high - low) * (end - start);

/** Round values that enclose a domain, about so many. @param {number[]} domain @param {number} wanted */
export function ticks([low, high], wanted, leastStep = 0) {
  const span = high - low > Math.abs(high) * 1e-9 ? high - low : Math.abs(high) || 1;
  const rough = Math.max(span / wanted, leastStep);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find(multiple => multiple * power >= rough) ?? 10);
  const first = Math.floor(low / step);
  const length = Math.max(Math.ceil(high / step) - first, 1) + 1;
  return Array.from({ length }, (_, index) => Number(((first + index) * step).toPrecision(12)));
}

/** Draws at the width that there is, so that text keeps its size. @param {(width: number) => Child} draw */
export function responsive(draw, /** @type {number} */ height) {
  const element = h('div', { class: 'plot' });
  let drawnWidth = 0;
  const redraw = () => drawnWidth > 0 && fill(element, draw(drawnWidth));
  element.style.height = `${height}px`;
  new ResizeObserver(() => {
    if (element.clientWidth !== drawnWidth) {
      drawnWidth = element.clientWidth;
      redraw();
    }
  }).observe(element);
  return { element, redraw };
}

/** @param {string} colour @param {Child} label */
export const key = (colour, label) => h('span', { class: `key ${colour}` }, label);
