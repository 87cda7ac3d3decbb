import { get, path, query, upload } from '../api/client.js';
import { key } from '../charts/axes.js';
import { histogram } from '../charts/bars.js';
import { refresh } from '../shell/router.js';
import { duration, number, percent, plural } from '../text/format.js';
import { h } from '../ui/dom.js';
import { missingRole } from '../ui/failure.js';
import { dropZone, form, submitButton } from '../ui/forms.js';
import { badge, button, card, figures, muted, row, toast } from '../ui/parts.js';

/** @param {import('./model.js').ModelVisit} visit */
export async function showDrift({ name, served, versions, version, versionPicker }) {
  const refusal = missingRole('read', 'see drift');
  if (refusal) {
    return refusal;
  }

  const usual = ['Production', 'Staging'].flatMap(stage => served.filter(other => other.stage === stage));
  const chosen = version ?? [...usual, ...versions].at(0)?.version;

  /** @type {Api.Drift} */
  const drift = await get(path`/admin/models/${name}/drift` + query({ version: chosen }));
  const controls = row(versionPicker(drift.version), button('Refresh', refresh));
  const summary = h('p', {}, badge(drift.status), ' ', drift.message);
  if (drift.status === 'no_reference') {
    return card(['Drift', controls], summary, referenceForm(name, drift.version));
  }

  const worstFirst = drift.inputs.toSorted((one, other) => (other.psi ?? 0) - (one.psi ?? 0));
  return [
    card(['Drift', controls], summary, h('div', { class: 'legend' },
      key('reference', 'reference'),
      key('series-0', `live: ${plural(drift.rows, 'row')} in a window of ${duration(drift.window_seconds)}`))),
    h('h2', {}, 'Inputs'),
    h('div', { class: 'tiles' }, worstFirst.map(columnCard)),
    drift.scores.length > 0 && [h('h2', {}, 'Scores'), h('div', { class: 'tiles' }, drift.scores.map(columnCard))],
  ];
}

/** @param {Api.DriftColumn} column */
function columnCard(column) {
  /** @type {[string, string][]} */
  const measures = [
    ['PSI', column.psi?.toFixed(3) ?? number(undefined)],
    [`Missing (was ${percent(column.reference_missing_rate)})`, percent(column.missing_rate)],
  ];
  if (column.unseen_rate !== undefined) {
    measures.push(['Unseen', percent(column.unseen_rate)]);
  }
  const unseen = column.unseen_categories ?? [];
  return card([column.name, column.psi !== undefined && badge(column.status)],
    figures(...measures),
    histogram(column.bins),
    unseen.length > 0 && row(muted('Unseen:'), unseen.map(text => h('span', { class: 'tag' }, text))));
}

/** @param {string} name @param {number} version */
function referenceForm(name, version) {
  const zone = dropZone('Drop a reference file, or choose one', 'Rows like those that the model was trained on.');

  /** @param {(fraction: number) => void} onProgress */
  async function submit(onProgress) {
    await upload('PUT', path`/admin/models/${name}/versions/${version}/reference`, zone.requireFile(), onProgress);
    await refresh();
    toast(`Version ${version} has a reference.`);
  }

  return missingRole('contribute', 'give it a reference') ?? form(submit, zone.element, submitButton('Set reference'));
}
