import { get, path } from '../api/client.js';
import { dateTime, percent } from '../text/format.js';
import { missingRole } from '../ui/failure.js';
import { badge, empty, row } from '../ui/parts.js';
import { table } from '../ui/table.js';

/** @param {import('./model.js').ModelVisit} visit */
export async function showHistory({ name }) {
  const refusal = missingRole('read', 'see the history');
  if (refusal) {
    return refusal;
  }

  /** @type {{ changes: Api.Change[] }} */
  const { changes } = await get(path`/admin/models/${name}/history`);
  return changes.length === 0
    ? empty('Nothing has changed yet', 'Promote a version. Each change of stage, alias or canary is kept here.')
    : table('History', changes.toReversed(), [
        { title: 'When', cell: change => dateTime(change.at), kind: 'whole' },
        { title: 'Change', cell: describe, kind: 'prose' },
        {
          title: 'Stage',
          cell: ({ from_stage: from, to_stage: to }) => from && to && row(badge(from), '→', badge(to)),
        },
        { title: 'By', cell: change => change.actor, kind: 'whole' },
      ]);
}

/** @param {Api.Change} change */
function describe({ kind, version, alias, to_version: target, to_stage: stage, share }) {
  switch (kind) {
    case 'alias':
      return target ? `The alias ${alias} was set to version ${target}` : `The alias ${alias} was deleted`;
    case 'canary':
      return share ? `Version ${version} took ${percent(share)} as a canary` : `The canary of version ${version} ended`;
    case 'rollback':
      return `Version ${version} was restored by a rollback`;
    case 'replacement':
      return `Version ${version} was replaced`;
    case 'deletion':
      return `Version ${version} was deleted`;
    default:
      return `Version ${version} was moved to ${stage}`;
  }
}
