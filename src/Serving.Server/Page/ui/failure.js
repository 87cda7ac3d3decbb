import { ApiError } from '../api/client.js';
import { may, session } from '../api/session.js';
import { askForToken } from '../shell/sign-in.js';
import { button, notice } from './parts.js';

/** @import { Child } from './dom.js' */

/** Says what went wrong and, where a token would help, offers to take one. @param {unknown} error */
export function failure(error) {
  const status = error instanceof ApiError ? error.status : 0;
  if (status === 401) {
    const message = session.caller ? 'Your token has ended or was revoked.' : 'This server needs a token.';
    return notice('info', message, signInButton('Sign in'));
  }
  const message = error instanceof Error ? error.message : String(error);
  return notice('bad', message, status === 403 && signInButton('Use another token'));
}

/** Lets one part of a view fail alone. @param {Promise<Child>} content @returns {Promise<Child>} */
export const orFailure = content => content.catch(failure);

/** Null if the caller has the role. @param {Api.Role} role @param {string} purpose As in "see runs". */
export function missingRole(role, purpose) {
  if (may(role)) {
    return null;
  }
  return session.caller
    ? notice('info', `To ${purpose} you need the ${role} role, and your token has only ${session.caller.role}.`,
        signInButton('Use another token'))
    : notice('info', `Sign in to ${purpose}.`, signInButton('Sign in'));
}

/** @param {string} label */
const signInButton = label => button(label, () => askForToken(), 'small');
