import { get } from '../api/client.js';
import { fill, h } from '../ui/dom.js';
import { field, input, suggest } from '../ui/forms.js';

/** Asks which model gets a version, and says whether that model is a new one. @param {string | null} given */
export async function nameField(given) {
  /** @type {{ models: Api.Model[] }} */
  const { models } = await get('/v1/models');
  const names = models.map(model => model.name);
  const control = input({ value: given ?? '', required: true, maxlength: 128, oninput: describe });
  const hint = h('span');
  const element = field('Model name', control, hint);
  const read = () => control.value.trim();
  let proposed = '';

  function describe() {
    const isValid = /^[a-z0-9][\w.-]*$/i.test(read());
    control.setCustomValidity(isValid ? '' : 'Use letters, digits, ., _ and -, starting with a letter or a digit.');
    const outcome = names.includes(read()) ? 'Adds a version to this model.' : 'Makes a new model.';
    fill(hint, isValid ? outcome : 'Letters, digits, dots, _ and -.');
  }

  /** Names the model after a file, unless the user has named it. @param {File} file */
  function propose(file) {
    if (read() === '' || read() === proposed) {
      control.value = proposed = file.name.split('.')[0].replace(/[^\w-]+/g, '-').replace(/^[_-]+|-+$/g, '');
      describe();
    }
  }

  element.append(suggest(control, names));
  describe();
  return { element, read, propose };
}
