import { number } from '../text/format.js';
import { fill, h, styled, svg } from '../ui/dom.js';
import { colourOf, extent, key, responsive, scale, ticks } from './axes.js';

/** @typedef {{ name: string, points: [x: number, y: number][], colour?: number }} Series Points ascend in x. */
/**
 * @typedef {object} Options
 * @property {(x: number) => string} formatX
 * @property {(y: number) => string} [formatY]
 * @property {boolean} [isLive] Then x is a time, and y starts from zero.
 */

const height = 180;
const margin = { top: 8, right: 12, bottom: 24, left: 56 };

/** Lines whose values show under the pointer, or by the arrow keys. @param {string} title @param {Options} options */
export function lineChart(title, { formatX, formatY = number, isLive = false }) {
  /** @type {Series[]} */
  let lines = [];

  /** @type {number[]} */
  let xs = [];

  /** @type {number | undefined} */
  let cursor;
  let toX = scale([0, 1], [0, 1]);
  let toY = toX;
  const marks = svg('g');
  const tip = h('div', { class: 'tip', role: 'status' });
  const legend = h('div', { class: 'legend' });
  const plot = responsive(draw, height);
  const area = h('div', {
    class: 'plot-area', tabindex: 0, role: 'group', 'aria-label': `${title}. The arrow keys read its values.`,
    onpointermove, onkeydown, onpointerleave: () => point(undefined), onblur: () => point(undefined),
  }, plot.element, tip);

  /** @param {number} width */
  function draw(width) {
    const values = lines.flatMap(line => line.points.map(([, y]) => y)).filter(Number.isFinite);
    if (values.length === 0) {
      point(undefined);
      return h('p', { class: 'plot-empty' }, isLive ? 'Waiting for requests' : 'No finite values');
    }
    const levels = ticks(extent(isLive ? [0, ...values] : values), 4);
    const [first, last] = extent(xs);
    const domain = [isLive ? Math.min(first, last - 60_000) : first, last];
    toX = scale(domain, [margin.left, width - margin.right]);
    toY = scale(extent(levels), [height - margin.bottom, margin.top]);
    const stops = ticks(domain, width / (isLive ? 130 : 90), 1)
      .filter(x => x >= domain[0] && x <= last && toX(x) < width - (isLive ? 28 : 0));
    point(cursor !== undefined && cursor >= first ? cursor : undefined);
    return svg('svg', { width, height, 'aria-hidden': 'true' },
      levels.map(y => [
        svg('line', { class: 'grid', x1: margin.left, x2: width - margin.right, y1: toY(y), y2: toY(y) }),
        svg('text', { x: margin.left - 8, y: toY(y) + 4, 'text-anchor': 'end' }, formatY(y)),
      ]),
      stops.map(x =>
        svg('text', { x: toX(x), y: height - 6, 'text-anchor': 'middle' }, isLive ? formatX(x) : number(x))),
      lines.map(({ points, colour }, index) => svg('g', { class: colourOf(colour ?? index) }, drawLine(points))),
      marks);
  }

  /** A value that is not finite breaks the line, and a lone point is a dot. @param {Series['points']} points */
  function drawLine(points) {
    const isDrawn = (/** @type {number} */ index) => Number.isFinite(points[index]?.[1]);
    const steps = points.map(([x, y], index) =>
      isDrawn(index) ? `${isDrawn(index - 1) ? 'L' : 'M'}${toX(x).toFixed(1)} ${toY(y).toFixed(1)}` : '');
    const lone = points.filter((_, index) => isDrawn(index) && !isDrawn(index - 1) && !isDrawn(index + 1));
    return [
      svg('path', { class: 'line', d: steps.join('') }),
      lone.map(([x, y]) => svg('circle', { cx: toX(x), cy: toY(y), r: 3.5 })),
    ];
  }

  /** @param {number | undefined} x */
  function point(x) {
    cursor = x;
    if (x === undefined) {
      fill(marks);
      fill(tip);
      return;
    }
    const found = lines.flatMap(({ name, points, colour }, index) => {
      const y = points.findLast(([other]) => other === x)?.[1];
      return y === undefined ? [] : [{ name, y, colour: colourOf(colour ?? index) }];
    });
    fill(marks,
      svg('line', { class: 'axis', x1: toX(x), x2: toX(x), y1: margin.top, y2: height - margin.bottom }),
      found.filter(({ y }) => Number.isFinite(y))
        .map(({ y, colour }) => svg('circle', { class: colour, cx: toX(x), cy: toY(y), r: 4 })));
    fill(tip, h('strong', {}, formatX(x)), found.map(({ name, y, colour }) => key(colour, `${name}: ${formatY(y)}`)));
    const isLeft = toX(x) > area.clientWidth / 2;
    styled(tip, { left: `${toX(x)}px`, translate: isLeft ? 'calc(-100% - 12px)' : '12px' });
  }

  /** @param {PointerEvent} event */
  function onpointermove(event) {
    const offset = event.clientX - area.getBoundingClientRect().left;
    if (marks.isConnected) {
      point(xs.reduce((best, x) => Math.abs(toX(x) - offset) < Math.abs(toX(best) - offset) ? x : best));
    }
  }

  /** @param {KeyboardEvent} event */
  function onkeydown(event) {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (step && marks.isConnected) {
      event.preventDefault();
      point(cursor === undefined ? xs.at(step > 0 ? 0 : -1) : xs[xs.indexOf(cursor) + step] ?? cursor);
    }
  }

  /** @param {Series[]} series */
  function show(series) {
    lines = series;
    xs = [...new Set(series.flatMap(line => line.points.map(([x]) => x)))].sort((one, other) => one - other);
    fill(legend, series.map((line, index) => key(colourOf(line.colour ?? index), line.name)));
    plot.redraw();
  }

  return { element: h('figure', { class: 'chart' }, h('figcaption', {}, h('h3', {}, title), legend), area), show };
}
