import { naturally, number, shorten } from '../text/format.js';
import { h, styled, svg } from '../ui/dom.js';
import { colourCount, colourOf, extent, key, responsive, scale } from './axes.js';

/** @typedef {{ name: string, values: (string | number | undefined)[] }} Axis It has a value for each line. */

const height = 300;
const [top, bottom, side, leastGap] = [44, height - 40, 70, 110];

/**
 * A line for each name, across the axes. Lines that outnumber the colours are shaded by the last axis.
 * @param {string[]} names @param {Axis[]} axes
 */
export function parallelCoordinates(names, axes) {
  const layouts = axes.map(layOut);
  const isShaded = names.length > colourCount;
  const toShade = scale([bottom, top], [0, 100]);

  /** @param {number} line @param {(axis: number) => number} toX */
  function drawLine(line, toX) {
    const places = layouts.map(layout => layout.places[line]);
    const values = axes.map(axis => `${axis.name}: ${axis.values[line] ?? 'none'}`);
    const points = places.map((y, index) => `${toX(index)},${y}`).join(' ');
    const shade = toShade(places[places.length - 1]);
    const shading = shade < 0 ? 'reference' : 'shaded';
    const element = svg('polyline', { class: `line ${isShaded ? shading : colourOf(line)}`, points },
      svg('title', {}, [names[line], ...values].join('\n')));
    return styled(element, { '--shade': `${shade}%` });
  }

  const plot = responsive((width) => {
    const toX = scale([0, axes.length - 1], [side, width - side]);
    const room = Math.floor(Math.min(2 * side, (width - 2 * side) / (axes.length - 1)) / 6.5);
    return svg('svg', { class: 'parallel', width, height, role: 'img', 'aria-label': 'Parallel coordinates' },
      axes.map((axis, index) => svg('g', { transform: `translate(${toX(index)})` },
        svg('line', { class: 'axis', y1: top, y2: bottom }),
        svg('text', { class: 'axis-name', y: 16, 'text-anchor': 'middle' },
          shorten(axis.name, room), svg('title', {}, axis.name)),
        layouts[index].isLog && svg('text', { y: 29, 'text-anchor': 'middle' }, 'log scale'))),
      names.map((_, line) => drawLine(line, toX)),
      layouts.map((layout, index) => layout.labels.map(([y, text]) =>
        svg('text', { class: 'haloed', x: toX(index) + 6, y: y + 4 }, shorten(text, 10)))));
  }, height);
  plot.element.style.minWidth = `${2 * side + leastGap * (axes.length - 1)}px`;
  const keys = isShaded
    ? [key('series-1', `high ${axes.at(-1)?.name}`), key('series-0', 'low')]
    : names.map((name, line) => key(colourOf(line), name));
  return [h('div', { class: 'sideways' }, plot.element), h('div', { class: 'legend' }, keys)];
}

/** Where each line crosses an axis, and the axis's labels. A line with no value passes below it. @param {Axis} axis */
function layOut({ values }) {
  const given = values.filter(value => typeof value === 'string' || Number.isFinite(value));
  const isNumeric = given.length > 0 && given.every(value => value !== '' && Number.isFinite(Number(value)));
  const { place, labels, isLog } = isNumeric ? numeric(given.map(Number)) : categorical(given.map(String));
  const none = bottom + 26;
  if (given.length < values.length) {
    labels.push([none, 'none']);
  }
  return { labels, isLog, places: values.map(value => given.includes(value) ? place(String(value)) : none) };
}

/** @typedef {{ place: (value: string) => number, labels: [y: number, text: string][], isLog?: boolean }} Layout */

/** Values that span over two factors of ten, as learning rates do, get a log scale. @returns {Layout} */
function numeric(/** @type {number[]} */ values) {
  const [low, high] = extent(values);
  const isLog = low > 0 && high / low > 100;
  const warp = isLog ? Math.log : Number;
  const toY = scale([warp(low), warp(high)], [bottom, top]);
  const marked = new Set([low, isLog ? Math.sqrt(low * high) : (low + high) / 2, high]);
  return {
    isLog,
    place: value => toY(warp(Number(value))),
    labels: [...marked].map(value => [toY(warp(value)), number(value)]),
  };
}

/** @param {string[]} values @returns {Layout} */
function categorical(values) {
  const sorted = [...new Set(values)].sort(naturally);
  const toY = scale([0, sorted.length - 1], [top, bottom]);
  const every = Math.ceil(sorted.length / 12);
  return {
    place: value => toY(sorted.indexOf(value)),
    labels: sorted.flatMap((value, index) => index % every === 0 ? [[toY(index), value]] : []),
  };
}
