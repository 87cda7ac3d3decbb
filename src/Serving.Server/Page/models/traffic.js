import { count, currentRate, pollMilliseconds, quantile, readTraffic, traffic } from '../api/traffic.js';
import { lineChart } from '../charts/lines.js';
import { clock, duration, naturally, number, percent } from '../text/format.js';
import { fill, h } from '../ui/dom.js';
import { failure } from '../ui/failure.js';
import { card, columns, figures } from '../ui/parts.js';
import { poll } from '../ui/poll.js';
import { table } from '../ui/table.js';

/** @import { Interval, Sample } from '../api/traffic.js' */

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
      ['99th percentile', duration(quantile(totals, 0.99))]), versionTable(name));
    rates.show(busyVersions(traffic.intervals.flatMap(interval => interval.samples), name).map(version => ({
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

/** Each version on its own, since the failures of a small canary are lost in the totals. @param {string} model */
function versionTable(model) {
  const samples = [...traffic.totals.values()];
  const versions = busyVersions(samples, model).map(version => ({ version, ...count(samples, model, version) }));
  return versions.length > 0 && table('Traffic by version', versions, [
    { title: 'Version', cell: ({ version }) => `v${version}` },
    { title: 'Requests', cell: ({ requests }) => number(requests), kind: 'number' },
    { title: 'Errors', cell: ({ errors, requests }) => failed(errors, requests), kind: 'number' },
    { title: 'Rows', cell: ({ rows }) => number(rows), kind: 'number' },
    { title: 'Failed rows', cell: ({ rowErrors, rows }) => failed(rowErrors, rows + rowErrors), kind: 'number' },
    { title: '99th percentile', cell: counts => duration(quantile(counts, 0.99)), kind: 'number' },
  ]);
}

/** @param {number} part @param {number} whole */
const failed = (part, whole) =>
  part === 0 ? '0' : h('span', { class: 'toned bad' }, `${number(part)} (${percent(part / whole)})`);

/** @param {Sample[]} samples @param {string} model */
function busyVersions(samples, model) {
  const counted = samples.filter(({ labels, value }) => labels.model === model && value > 0);
  return [...new Set(counted.map(({ labels }) => labels.version))].sort(naturally);
}
