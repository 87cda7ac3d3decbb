import { naturally } from '../text/format.js';
import { byInterest } from '../text/metrics.js';

/** @import { Run } from '../api/tracking.js' */

/** Every key that some run has. @param {Run[]} runs @param {'metrics' | 'params' | 'tags'} kind */
export const keysOf = (runs, kind) =>
  [...new Set(runs.flatMap(run => [...run[kind].keys()]))].sort(kind === 'metrics' ? byInterest : naturally);

/** The parameters that are not the same in all: first those that most of the runs have. @param {Run[]} runs */
export function differingParameters(runs) {
  const holders = (/** @type {string} */ key) => runs.filter(run => run.params.has(key)).length;
  return keysOf(runs, 'params')
    .filter(key => runs.some(run => run.params.get(key) !== runs[0].params.get(key)))
    .sort((one, other) => holders(other) - holders(one));
}

/** A checksum differs nearly always, and says nothing of why. @param {string} key */
export const isTelling = key => !/sha256$/.test(key);
