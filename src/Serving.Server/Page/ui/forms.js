import { bytes } from '../text/format.js';
import { fill, h } from './dom.js';
import { failure } from './failure.js';

/** @import { Attributes, Child } from './dom.js' */

let lastId = 0;
const newId = () => `control-${++lastId}`;

/** @param {string} label @param {HTMLElement} control @param {Child} [hint] */
export function field(label, control, hint) {
  control.id = newId();
  const help = hint ? h('p', { class: 'hint', id: newId() }, hint) : null;
  if (help) {
    control.setAttribute('aria-describedby', help.id);
  }
  return h('div', { class: 'field' }, h('label', { for: control.id }, label), control, help);
}

/** @param {Attributes} [attributes] */
export const input = attributes =>
  h('input', { type: 'text', autocomplete: 'off', spellcheck: 'false', ...attributes });

/** Gives an input its suggestions. The result belongs in the page. @param {HTMLInputElement} control */
export function suggest(control, /** @type {string[]} */ values) {
  const list = h('datalist', { id: newId() }, values.map(value => h('option', { value })));
  control.setAttribute('list', list.id);
  return list;
}

/** @param {[value: string, label: string][]} options @param {string} chosen @param {Attributes} [attributes] */
export const select = (options, chosen, attributes) => h('select', attributes,
  options.map(([value, label]) => h('option', { value, selected: value === chosen }, label)));

/** @param {Attributes} [attributes] */
export const checkbox = attributes => h('input', { type: 'checkbox', ...attributes });

/** @param {HTMLInputElement} box @param {Child} label */
export const choice = (box, label) => h('label', { class: 'choice' }, box, h('span', {}, label));

/** @param {string} label @param {string} [kind] */
export const submitButton = (label, kind = 'primary') => h('button', { class: `button ${kind}` }, label);

/**
 * A form that runs one submission at a time, and shows its progress or its failure above the actions.
 * @param {(onProgress: (fraction: number) => void) => Promise<unknown>} submit
 * @param {Child} fields @param {...Child} actions
 */
export function form(submit, fields, ...actions) {
  const status = h('div', { class: 'status' });
  const element = h('form', { class: 'stack', onsubmit }, fields, status, h('div', { class: 'row actions' }, actions));

  /** Once all is sent, the server's share of the wait is unknown. @param {number} fraction */
  const onProgress = fraction =>
    fill(status, h('progress', { 'aria-label': 'Upload', value: fraction < 1 && fraction }));

  /** @param {SubmitEvent} event */
  async function onsubmit(event) {
    event.preventDefault();
    if (element.ariaBusy) {
      return;
    }
    element.ariaBusy = 'true';
    fill(status);
    fill(status, await submit(onProgress).then(() => null, failure));
    element.ariaBusy = null;
  }

  return element;
}

/** Takes a file by a drop, a click or the keyboard. @param {string} label @param {string} hint */
export function dropZone(label, hint, /** @type {(file: File) => unknown} */ onFile = () => undefined) {
  const picker = h('input', { type: 'file', 'aria-label': label, onchange: event => take(event.target.files[0]) });
  const text = h('span', {}, h('strong', {}, label), hint);
  const element = h('label', { class: 'drop', ondrop, ondragover: () => hover(true), ondragleave: () => hover(false) },
    picker, text);

  /** @type {File | undefined} */
  let taken;

  /** @param {boolean} isOver */
  function hover(isOver) {
    element.classList.toggle('over', isOver);
  }

  /** @param {DragEvent} event */
  function ondrop(event) {
    hover(false);
    take(event.dataTransfer?.files[0]);
  }

  /** @param {File | undefined} file */
  function take(file) {
    if (file) {
      taken = file;
      fill(text, h('strong', {}, file.name), `${bytes(file.size)}. Drop or choose another to replace it.`);
      onFile(file);
    }

    // Choosing the same file again, after an edit, must count as a change.
    picker.value = '';
  }

  function requireFile() {
    if (!taken) {
      throw new Error('Choose a file first.');
    }
    return taken;
  }

  return { element, requireFile };
}
