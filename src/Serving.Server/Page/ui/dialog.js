import { refresh } from '../shell/router.js';
import { h } from './dom.js';
import { form } from './forms.js';
import { button, toast } from './parts.js';

/** @import { Child } from './dom.js' */

/**
 * Asks before a change. A failure stays in the dialog, and a success redraws the view.
 * @param {string} title @param {Child} content
 * @param {HTMLButtonElement | null} submit Null when there is nothing to agree to.
 * @param {() => Promise<string>} [change] Resolves to what to tell the user.
 */
export function confirmDialog(title, content, submit, change) {
  const agree = async () => {
    if (change) {
      const message = await change();
      dialog.close();
      await refresh();
      toast(message);
    }
  };

  /** The focus starts on the title, so that a stray Enter agrees to nothing. @type {HTMLDialogElement} */
  const dialog = h('dialog', { 'aria-label': title, onclose: event => event.target.remove() },
    h('h2', { tabindex: -1, autofocus: true }, title),
    form(agree, content, button(submit ? 'Cancel' : 'Close', () => dialog.close()), submit));
  document.querySelector('dialog')?.remove();
  document.body.append(dialog);
  dialog.showModal();
}
