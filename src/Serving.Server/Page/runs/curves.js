import { getHistory } from '../api/tracking.js';
import { lineChart } from '../charts/lines.js';
import { naturally, plural } from '../text/format.js';
import { fill, h } from '../ui/dom.js';
import { failure } from '../ui/failure.js';
import { button, card, columns, row } from '../ui/parts.js';

/** @import { Run } from '../api/tracking.js' */

const chartsAtOnce = 6;

/** A chart for each metric that was logged by steps; null if none was. @param {Run[]} runs @param {string[]} names */
export async function curvesCard(runs, names) {
  const waiting = [...new Set(runs.flatMap(run => run.curves))].sort(naturally);
  if (waiting.length === 0) {
    return null;
  }

  const [charts, more] = [columns(), h('div', { class: 'status' })];

  async function showMore() {
    fill(more);
    charts.append(...await Promise.all(waiting.splice(0, chartsAtOnce).map(key => chart(key).catch(failure))));
    fill(more, waiting.length > 0 && row(button(`Show more of ${plural(waiting.length, 'curve')}`, showMore)));
  }

  /** @param {string} metric */
  async function chart(metric) {
    const { element, show } = lineChart(metric, { formatX: step => `Step ${step}` });
    const series = await Promise.all(runs.map(async (run, colour) =>
      ({ name: names[colour], colour, points: run.metrics.has(metric) ? await getHistory(run.id, metric) : [] })));
    show(series.filter(({ points }) => points.length > 0));
    return element;
  }

  await showMore();
  return card('Metric curves', charts, more);
}
