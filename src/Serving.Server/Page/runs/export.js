import { writeCsv } from '../text/csv.js';
import { download } from '../ui/download.js';
import { keysOf } from './keys.js';

const kinds = /** @type {const} */ (['params', 'metrics', 'tags']);

/**
 * A row for each run, with every parameter, metric and tag.
 * @param {import('../api/tracking.js').Run[]} runs @param {Map<string, string>} experiments Names by id.
 */
export function downloadRuns(runs, experiments) {
  const keys = kinds.flatMap(kind => keysOf(runs, kind).map(key => ({ kind, key })));
  const header = ['run_id', 'run_name', 'experiment', 'status', 'user', 'start_time', 'seconds'];
  download('runs.csv', writeCsv([
    [...header, ...keys.map(({ kind, key }) => `${kind}.${key}`)],
    ...runs.map(run => [
      run.id, run.name, experiments.get(run.experiment), run.status, run.user, new Date(run.startedAt).toISOString(),
      run.seconds, ...keys.map(({ kind, key }) => run[kind].get(key)),
    ]),
  ]));
}
