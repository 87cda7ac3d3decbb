import { count, currentRate, pollMilliseconds, quantile, readTraffic, traffic } from '../api/traffic.js';
import { lineChart } from '../charts/lines.js';
import { clock, duration, naturally, number } from '../text/format.js';
import { fill, h } from '../ui/dom.js';
import { failure } from '../ui/failure.js';
import { card, columns, figures } from '../ui/parts.js';
import { poll } from '../ui/poll.js';

/** @import { Interval } from '../api/traffic.js' */

/** @param {import('./model.js').ModelVisit} visit */
export async function trafficCard({ name, signal }) {
  const summary = h('div', { class: 'stack' });
  const rates = lineChart('Requests a second', { formatX: clock, formatY: rate => number(rate, 3), isLive: true });
  const latencies = lineChart('Latency', { formatX: clock, formatY: duration, isLive: true });

  async function update() {
    const problem = await readTraffic().then(() => null, failure);
    const totals = count(traffic.totals.values(), name);
    fill(summary, problem, figures(
      ['Requests/s', number(currentRate(name), 3)],
      ['Requests', number(totals.requests)],
      ['Rows', number(totals.rows)],
      ['Errors', number(totals.errors)],
      ['Median', duration(quantile(totals, 0.5))],
      ['99th percentile', duration(quantile(totals, 0.99))]));
    rates.show(busyVersions(name).map(version => ({
      name: `v${version}`,
      colour: Number(version) - 1,
      points: overTime(({ samples, seconds }) => count(samples, name, version).requests / seconds),
    })));
    latencies.show([
      { name: 'median', colour: 2, points: overTime(({ samples }) => quantile(count(samples, name), 0.5)) },
      { name: '99th percentile', colour: 4, points: overTime(({ samples }) => quantile(count(samples, name), 0.99)) },
    ]);
  }

  await update();
  poll(signal, pollMilliseconds, update);
  const scope = h('span', { class: 'muted' }, 'Totals since this server started. Charts since you opened the page.');
  return card(['Traffic', scope], summary, columns(rates.element, latencies.element));
}

/** @param {(interval: Interval) => number} read @returns {[number, number][]} */
const overTime = read => traffic.intervals.map(interval => [interval.at, read(interval)]);

/** @param {string} model */
function busyVersions(model) {
  const samples = traffic.intervals.flatMap(interval => interval.samples)
    .filter(({ labels, value }) => labels.model === model && value > 0);
  return [...new Set(samples.map(({ labels }) => labels.version))].sort(naturally);
}
