import { call, get, query, request } from './client.js';

const root = '/api/2.0/mlflow';
export const parentTag = 'mlflow.parentRunId';

/** @typedef {ReturnType<typeof readRun>} Run */

/** @returns {Promise<Api.Experiment[]>} */
export const listExperiments = async () =>
  (await get(`${root}/experiments/search?max_results=50000&order_by=name`)).experiments ?? [];

/** @param {string} id */
export const getRun = async id => readRun((await get(`${root}/runs/get${query({ run_id: id })}`)).run);

/**
 * The runs that match, a page at a time.
 * @param {string[]} experiments @param {string} filter @param {string} [order]
 * @returns {AsyncGenerator<Run>}
 */
export async function* searchRuns(experiments, filter, order) {
  const search = { experiment_ids: experiments, filter, order_by: order ? [order] : [], max_results: 250 };

  /** @type {{ runs?: Api.Run[], next_page_token?: string }} */
  let page = {};
  do {
    page = await call('POST', `${root}/runs/search`, { ...search, page_token: page.next_page_token });
    yield* (page.runs ?? []).map(readRun);
  } while (page.next_page_token);
}

/** Text as a string of a filter. @param {string} text */
export const literal = text => `'${text.replaceAll('\'', '\'\'')}'`;

/** @param {string} id @param {string} metric @returns {Promise<[step: number, value: number][]>} */
export async function getHistory(id, metric) {
  /** @type {{ metrics?: Api.Point[] }} */
  const { metrics = [] } = await get(`${root}/metrics/get-history${query({ run_id: id, metric_key: metric })}`);
  return metrics.toSorted((one, other) => one.step - other.step).map(point => [point.step, Number(point.value)]);
}

/** @param {Run} run @param {string} folder @returns {Promise<Api.Artifact[]>} */
export const listArtifacts = async (run, folder) =>
  (await get(`${root}/artifacts/list${query({ run_id: run.id, path: folder })}`)).files ?? [];

/** @param {Run} run @param {string} file */
export async function readArtifact(run, file) {
  const folder = run.artifactUri.replace(/^mlflow-artifacts:(\/\/[^/]*)?/i, '');
  const parts = `${folder}/${file}`.split('/').filter(part => part !== '').map(encodeURIComponent);
  return (await request('GET', `/api/2.0/mlflow-artifacts/artifacts/${parts.join('/')}`)).blob();
}

/** Keys are users' text, so they go in maps, where none is special. @param {Api.Run} run */
function readRun({ info, data: { metrics = [], params = [], tags = [] } }) {
  return {
    id: info.run_id,
    name: info.run_name || info.run_id.slice(0, 8),
    experiment: info.experiment_id,
    user: info.user_id,
    status: info.status.toLowerCase(),
    startedAt: info.start_time,
    seconds: info.end_time === undefined ? undefined : (info.end_time - info.start_time) / 1000,
    artifactUri: info.artifact_uri,
    metrics: new Map(metrics.map(point => [point.key, Number(point.value)])),
    curves: metrics.filter(point => point.step > 0).map(point => point.key),
    params: new Map(params.map(pair => [pair.key, pair.value])),
    tags: new Map(tags.map(pair => [pair.key, pair.value])),
  };
}
