import { path, query, upload } from '../api/client.js';
import { modelLink } from '../shell/links.js';
import { go } from '../shell/router.js';
import { h } from '../ui/dom.js';
import { missingRole } from '../ui/failure.js';
import { dropZone, field, form, input, select, submitButton } from '../ui/forms.js';
import { card, heading, toast } from '../ui/parts.js';
import { nameField } from './name-field.js';

/** @type {import('../shell/router.js').View} */
export async function uploadModel({ parameters }) {
  const title = heading('Upload a model', 'It is checked, converted and registered as a new version.');
  const refusal = missingRole('contribute', 'upload a model');
  if (refusal) {
    return [title, refusal];
  }

  const name = await nameField(parameters.get('model'));
  const formats = 'scikit-learn, XGBoost, LightGBM, CatBoost, ONNX or PMML, or a zip of a Spark or MLflow folder.';
  const zone = dropZone('Drop a model file, or choose one', formats, name.propose);
  const stage = select([['Staging', 'Staging'], ['None', 'None']], 'Staging');
  const [description, positive] = [input({ spellcheck: 'true' }), input()];
  const labels = input({ placeholder: 'No, Yes' });
  const threshold = input({ type: 'number', min: 0, max: 1, step: 'any' });

  /** @param {(fraction: number) => void} onProgress */
  async function submit(onProgress) {
    const route = path`/admin/models/${name.read()}/versions` + query({
      stage: stage.value,
      description: description.value,
      labels: labels.value,
      positive_class: positive.value,
      threshold: threshold.value,
    });

    /** @type {Api.Version} */
    const { model, version } = await upload('POST', route, zone.requireFile(), onProgress);
    go(modelLink(model));
    toast(`Registered as version ${version} of ${model}.`);
  }

  const fields = [
    zone.element,
    h('div', { class: 'fields' }, name.element, field('Stage', stage, 'Promote it once you have compared it.')),
    field('Description', description),
    h('details', {}, h('summary', {}, 'For a classifier'), h('div', { class: 'fields' },
      field('Class labels', labels, 'In the model’s own order.'),
      field('Positive class', positive, 'By default the second.'),
      field('Threshold', threshold, 'The probability from which it is predicted.'))),
  ];
  return [title, h('div', { class: 'narrow' }, card('New version', form(submit, fields, submitButton('Upload'))))];
}
