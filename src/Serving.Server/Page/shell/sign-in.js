import { session, signInWithCode, signInWithToken } from '../api/session.js';
import { confirmDialog } from '../ui/dialog.js';
import { h } from '../ui/dom.js';
import { field, input, submitButton } from '../ui/forms.js';
import { muted, notice } from '../ui/parts.js';

/** Uses the code in the address, if any, and takes it out. @returns {Promise<string | undefined>} Why it failed. */
export async function redeemLink() {
  const code = /^#code=(.*)/.exec(location.hash)?.[1];
  if (code === undefined) {
    return undefined;
  }
  history.replaceState(null, '', '#/models');

  // A second click on a link that has worked is no failure.
  return signInWithCode(code).then(() => undefined, error => session.caller ? undefined : error.message);
}

/** @param {string} [reason] */
export function askForToken(reason) {
  const token = input({ type: 'password', required: true });
  const signIn = async () => {
    await signInWithToken(token.value.trim()).catch((error) => {
      throw error.status === 401 ? new Error('The server does not know this token. It may have been revoked.') : error;
    });
    return `Signed in with the ${session.caller?.role} role.`;
  };
  const content = [
    reason && notice('warning', reason),
    field('Token', token, 'It is kept until this tab is closed.'),
    muted('The first admin token is in the file ', h('code', {}, 'admin-token'), ' in the server’s home, or in ',
      h('code', {}, 'SERVING_ADMIN_TOKEN'), '. Issue others with ', h('code', {}, 'serving tokens issue'), '.'),
  ];
  confirmDialog('Sign in', content, submitButton('Sign in'), signIn);
  token.focus();
}
