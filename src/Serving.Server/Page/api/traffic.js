import { request } from './client.js';

/** @typedef {{ name: string, labels: Record<string, string>, value: number }} Sample */
/**
 * @typedef {object} Counts
 * @property {number} requests Those that were answered, and the errors.
 * @property {number} errors
 * @property {number} rows
 * @property {number} rowErrors
 * @property {Map<number, number>} buckets How many were answered within each number of seconds.
 */
/** @typedef {{ at: number, seconds: number, samples: Sample[] }} Interval What was counted between two readings. */

export const pollMilliseconds = 2000;
export const windowMilliseconds = 300_000;

const samplePattern = /^serving_(request_duration_seconds_bucket|rows_total|(?:row_)?errors_total)\{(.*)\} (\S+)$/gm;

/** The server keeps only totals, so rates come from the readings that this page has taken. */
export const traffic = {
  at: 0,
  totals: /** @type {Map<string, Sample>} */ (new Map()),
  intervals: /** @type {Interval[]} */ ([]),
};

export async function readTraffic() {
  const text = await (await request('GET', '/metrics')).text();
  const at = Date.now();
  if (at - traffic.at < pollMilliseconds / 2) {
    return;
  }

  const totals = new Map([...text.matchAll(samplePattern)].map(([, name, labels, value]) =>
    [name + labels, { name, labels: parseLabels(labels), value: Number(value) }]));
  const samples = [...totals]
    .map(([key, sample]) => ({ ...sample, value: sample.value - (traffic.totals.get(key)?.value ?? 0) }));

  // A total that has fallen means that the server started again.
  if (at - traffic.at < windowMilliseconds && samples.every(sample => sample.value >= 0)) {
    const counted = new Set(samples.filter(sample => sample.value > 0).map(sample => sample.labels.model));
    const seconds = (at - traffic.at) / 1000;
    traffic.intervals.push({ at, seconds, samples: samples.filter(sample => counted.has(sample.labels.model)) });
  }
  traffic.intervals = traffic.intervals.filter(interval => at - interval.at < windowMilliseconds);
  Object.assign(traffic, { at, totals });
}

/** Sums over stages and protocols. @param {Iterable<Sample>} samples @param {string} model @param {string} [version] */
export function count(samples, model, version) {
  /** @type {Counts} */
  const counts = { requests: 0, rows: 0, errors: 0, rowErrors: 0, buckets: new Map() };
  for (const { name, labels, value } of samples) {
    if (labels.model !== model || labels.version !== (version ?? labels.version)) {
      continue;
    }
    if (name === 'rows_total') {
      counts.rows += value;
    } else if (name === 'errors_total') {
      counts.errors += value;
    } else if (name === 'row_errors_total') {
      counts.rowErrors += value;
    } else {
      const bound = labels.le === '+Inf' ? Infinity : Number(labels.le);
      counts.buckets.set(bound, (counts.buckets.get(bound) ?? 0) + value);
    }
  }
  return { ...counts, requests: (counts.buckets.get(Infinity) ?? 0) + counts.errors };
}

/** Requests a second between the last two readings. @param {string} model */
export function currentRate(model) {
  const last = traffic.intervals.at(-1);
  return last && count(last.samples, model).requests / last.seconds;
}

/** Seconds, interpolated within a bucket as Prometheus does; NaN with no answer. @param {Counts} counts */
export function quantile({ buckets }, /** @type {number} */ share) {
  const rank = share * (buckets.get(Infinity) ?? 0);
  let [lower, below] = [0, 0];
  for (const [upper, upTo] of [...buckets].sort(([one], [other]) => one - other)) {
    if (upTo > 0 && upTo >= rank) {
      return upper === Infinity ? lower : lower + (upper - lower) * (rank - below) / (upTo - below);
    }
    [lower, below] = [upper, upTo];
  }
  return NaN;
}

/** No value of these series needs escaping. @param {string} text */
const parseLabels = text => Object.fromEntries([...text.matchAll(/(\w+)="([^"]*)"/g)].map(match => match.slice(1)));
