// One locale for all, so that the decimal mark is the point that filters and requests take.
const whole = new Intl.NumberFormat('en', { maximumFractionDigits: 0 });
const relative = new Intl.RelativeTimeFormat('en');
const calendar = new Intl.DateTimeFormat('en-GB', { dateStyle: 'medium', timeStyle: 'long' });

export const absent = '–';

/** @param {number | undefined} value @param {number} [digits] Significant ones; whole digits are all kept. */
export function number(value, digits = 4) {
  if (value === undefined || !Number.isFinite(value)) {
    return value === undefined ? absent : String(value);
  }
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-4 || size >= 1e12)) {
    return Number(value.toPrecision(digits)).toExponential();
  }
  return size >= 10 ** (digits - 1) ? whole.format(value) : String(Number(value.toPrecision(digits)));
}

/** @param {number} value */
export const signed = value => (value > 0 ? '+' : '') + number(value, 3);

/** Rounding never makes "some" into none, nor "most" into all. @param {number | undefined} share */
export function percent(share) {
  if (share === undefined) {
    return absent;
  }
  if (share > 0 && share < 0.001) {
    return '<0.1%';
  }
  return share > 0.999 && share < 1 ? '>99.9%' : `${Number((share * 100).toFixed(1))}%`;
}

/** @param {number | undefined} seconds */
export function duration(seconds) {
  if (seconds === undefined || Number.isNaN(seconds)) {
    return absent;
  }

  /** @type {[number, string][]} */
  const units = [[3600, 'h'], [60, 'min'], [1, 's'], [1e-3, 'ms']];
  const [size, unit] = units.find(([least]) => seconds >= least) ?? [1e-6, 'µs'];
  return seconds === 0 ? '0' : `${number(seconds / size, 3)} ${unit}`;
}

/** @param {number} size */
export function bytes(size) {
  const power = Math.min(3, Math.floor(Math.log10(Math.max(size, 1)) / 3));
  return `${number(size / 1000 ** power, 3)} ${['B', 'kB', 'MB', 'GB'][power]}`;
}

/** @param {number} amount @param {string} noun */
export const plural = (amount, noun) => `${whole.format(amount)} ${noun}${amount === 1 ? '' : 's'}`;

/** @param {string | number} instant */
export const dateTime = instant => calendar.format(new Date(instant));

/** @param {number} instant */
export const clock = instant => new Date(instant).toLocaleTimeString('en-GB');

/** @param {string | number} instant */
export function ago(instant) {
  const seconds = (new Date(instant).getTime() - Date.now()) / 1000;

  /** @type {[number, Intl.RelativeTimeFormatUnit][]} */
  const units = [[31_536_000, 'year'], [2_592_000, 'month'], [86_400, 'day'], [3600, 'hour'], [60, 'minute']];
  const unit = units.find(([least]) => Math.abs(seconds) >= least);
  if (!unit) {
    return seconds > 5 ? 'within a minute' : 'just now';
  }
  return relative.format(Math.trunc(seconds / unit[0]), unit[1]);
}

/** @param {string} text @param {number} most */
export const shorten = (text, most) => text.length > most ? `${text.slice(0, Math.max(most - 1, 1))}…` : text;

/** Alphabetical, with 2 before 10. */
export const naturally = new Intl.Collator('en', { numeric: true }).compare;
