import { naturally } from './format.js';

// Training names a metric after its split, as in validation_roc_auc.
const splitPattern = /^(train|validation|test|oot\d+)_(.+)$/;
const measures = ['roc_auc', 'rmse', 'accuracy', 'r2', 'log_loss', 'mae', 'pr_auc', 'f1', 'ks', 'precision', 'recall'];
const splits = ['validation', 'test', 'oot', 'train'];

/** @param {string} name @returns {{ split: string, measure: string }} The split is empty for a user's own metric. */
export function parseMetric(name) {
  const [, split = '', measure = name] = splitPattern.exec(name) ?? [];
  return { split, measure };
}

/** 1 if more is better, -1 if less is, and 0 if the name does not say. @param {string} name */
export function direction(name) {
  if (/(^|_)(rmse|mse|mae|mape|loss|logloss)$/.test(name)) {
    return -1;
  }
  return /(^|_)(auc|accuracy|r2|f1|ks|precision|recall|lift)$/.test(name) ? 1 : 0;
}

/** The most telling first: held-out rows before training rows, and then the usual measures. */
export function byInterest(/** @type {string} */ one, /** @type {string} */ other) {
  const [first, second] = [parseMetric(one), parseMetric(other)];
  const rankOf = (/** @type {string} */ split) => split === '' ? 2.5 : splits.indexOf(split.replace(/\d+$/, ''));
  return rankOf(first.split) - rankOf(second.split) || byMeasure(first.measure, second.measure)
    || naturally(one, other);
}

/** @param {string} one @param {string} other */
export function byMeasure(one, other) {
  const rankOf = (/** @type {string} */ name) => measures.includes(name) ? measures.indexOf(name) : measures.length;
  return rankOf(one) - rankOf(other) || naturally(one, other);
}

/** @param {Iterable<[string, number]>} metrics @param {number} most */
export const headline = (metrics, most) =>
  [...metrics].sort(([one], [other]) => byInterest(one, other)).slice(0, most);
