import { upload } from '../api/client.js';
import { may } from '../api/session.js';
import { nameField } from '../models/name-field.js';
import { h } from '../ui/dom.js';
import { missingRole } from '../ui/failure.js';
import { checkbox, choice, dropZone, form, submitButton } from '../ui/forms.js';
import { card, columns, heading, stack } from '../ui/parts.js';
import { jobsCard } from './jobs.js';
import { recipeFields } from './recipe.js';

/** @type {import('../shell/router.js').View} */
export async function train({ parameters, signal }) {
  const title = heading('Train a model', 'The server trains on your table, and puts the new version in Staging.');
  const refusal = missingRole('contribute', 'train a model');
  if (!may('read')) {
    return [title, refusal];
  }

  const jobs = await jobsCard(signal);
  const request = refusal ?? await trainingForm(parameters.get('model'), jobs.update);
  return [title, columns(stack(card('New training', request)), stack(jobs.element))];
}

/** @param {string | null} model @param {() => Promise<void>} onQueued */
async function trainingForm(model, onQueued) {
  const name = await nameField(model);
  const recipe = recipeFields(model ? 'stored' : 'settings');
  const gate = checkbox();
  const zone = dropZone('Drop a data file, or choose one', 'CSV, Parquet, Arrow, JSON Lines or xlsx.', (file) => {
    name.propose(file);
    recipe.offerColumnsOf(file);
  });

  /** @param {(fraction: number) => void} onProgress */
  async function submit(onProgress) {
    const body = new FormData();
    const text = recipe.read();
    body.append('model', name.read());
    body.append('gate', String(gate.checked));
    if (text !== null) {
      body.append('recipe', text);
    }
    body.append('data', zone.requireFile());
    await upload('POST', '/admin/training-jobs', body, onProgress);
    await onQueued();
  }

  const fields = [
    zone.element,
    h('div', { class: 'fields' }, name.element, recipe.source),
    recipe.details,
    choice(gate, 'Promote it if it beats Production on rows that neither has seen'),
  ];
  return form(submit, fields, submitButton('Train'));
}
