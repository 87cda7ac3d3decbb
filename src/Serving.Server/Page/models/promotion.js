import { call, get, path } from '../api/client.js';
import { percent } from '../text/format.js';
import { confirmDialog } from '../ui/dialog.js';
import { h } from '../ui/dom.js';
import { failure, missingRole } from '../ui/failure.js';
import { checkbox, choice, submitButton } from '../ui/forms.js';
import { muted, notice } from '../ui/parts.js';
import { compare } from './comparison.js';

/** @param {string} name @param {number} version */
export const promote = (name, version) => review(name, version, {
  title: `Promote version ${version} to Production`,
  action: 'Promote',
  effect: current => current
    ? `It answers at once, in place of version ${current}, which is archived. A rollback undoes this.`
    : 'It answers at once every request that names no version, stage or alias.',
  canForce: true,
  change: async (force) => {
    await call('POST', path`/admin/models/${name}/versions/${version}/stage`, { stage: 'Production', force });
    return `Version ${version} is in Production.`;
  },
});

/** @param {string} name @param {number} version @param {number} share */
export const startCanary = (name, version, share) => review(name, version, {
  title: `Send ${percent(share)} of the requests to version ${version}`,
  action: 'Start canary',
  effect: current => `Those callers get its answers, and the others those of version ${current}.`,
  canForce: true,
  change: async (force) => {
    await call('PUT', path`/admin/models/${name}/canary`, { version, share, force });
    return `Version ${version} answers ${percent(share)} of the requests.`;
  },
});

/** Any failure but "nothing to undo" is left for the dialog to explain. @param {string} name */
export const canRollBack = name =>
  get(path`/admin/models/${name}/rollback`).then(() => true, error => error.status !== 409);

/** @param {string} name */
export async function rollBack(name) {
  const route = path`/admin/models/${name}/rollback`;
  try {
    /** @type {Api.Version} */
    const { version } = await get(route);
    await review(name, version, {
      title: `Roll back to version ${version}`,
      action: 'Roll back',
      effect: current => `It answers at once${current ? `, in place of version ${current}, which is archived` : ''}.`,
      canForce: false,
      change: async () => {
        if ((await get(route)).version !== version) {
          throw new Error('Production has changed since this was opened. Cancel, and look again.');
        }
        return `Version ${(await call('POST', route)).version} is in Production again.`;
      },
    });
  } catch (error) {
    confirmDialog('Roll back', failure(error), null);
  }
}

/** @param {Api.Version} version @param {'Staging' | 'Archived'} stage */
export function move({ model, version, stage: from }, stage) {
  const isLive = from === 'Production';
  const title = stage === 'Staging' ? `Move version ${version} to Staging` : `Archive version ${version}`;
  const refusal = missingRole(isLive ? 'admin' : 'contribute', 'move this version');
  const content = [
    isLive && notice('warning', 'Production will be empty, and requests that name no stage will be refused.'),
    h('p', {}, stage === 'Staging' ? 'Any version in Staging now is archived.' : 'It can be staged again later.'),
  ];
  const submit = submitButton(stage === 'Staging' ? 'Move' : 'Archive', isLive ? 'danger' : 'primary');
  confirmDialog(title, refusal ?? content, refusal ? null : submit, async () => {
    await call('POST', path`/admin/models/${model}/versions/${version}/stage`, { stage });
    return stage === 'Staging' ? `Version ${version} is in Staging.` : `Version ${version} is archived.`;
  });
}

/**
 * @typedef {object} Proposal A change to what Production's callers get.
 * @property {string} title
 * @property {string} action
 * @property {(current: number | undefined) => string} effect
 * @property {boolean} canForce Whether the server refuses it, unless forced, when it breaks callers.
 * @property {(force: true | undefined) => Promise<string>} change
 */

/** @param {string} name @param {number} version @param {Proposal} proposal */
async function review(name, version, { title, action, effect, canForce, change }) {
  /** @type {Api.Comparison} */
  let comparison;
  try {
    comparison = await get(path`/admin/models/${name}/versions/${version}/comparison`);
  } catch (error) {
    confirmDialog(title, failure(error), null);
    return;
  }

  const needsForce = canForce && comparison.changes.some(({ breaking }) => breaking);
  const refusal = missingRole('admin', 'change Production');
  const submit = submitButton(action, needsForce ? 'danger' : 'primary');
  const force = checkbox({ onchange: () => submit.toggleAttribute('disabled', !force.checked) });
  submit.disabled = needsForce;
  const content = [
    muted(effect(comparison.production?.version)),
    refusal,
    compare(comparison, needsForce && !refusal && choice(force, 'Force it: callers are ready for these changes.')),
  ];
  confirmDialog(title, content, refusal ? null : submit, () => change(force.checked || undefined));
}
