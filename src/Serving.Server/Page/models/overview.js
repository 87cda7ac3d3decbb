import { get, path } from '../api/client.js';
import { may } from '../api/session.js';
import { getRun } from '../api/tracking.js';
import { modelLink, runLink } from '../shell/links.js';
import { number } from '../text/format.js';
import { headline, parseMetric } from '../text/metrics.js';
import { h } from '../ui/dom.js';
import { missingRole } from '../ui/failure.js';
import { badge, button, card, columns, figures, linkButton, muted, notice, row, time } from '../ui/parts.js';
import { canRollBack, promote, rollBack } from './promotion.js';
import { canaryCard, shadowCard } from './rollout.js';
import { trafficCard } from './traffic.js';
import { versionsCard } from './versions.js';

/** @import { ModelVisit } from './model.js' */

const vacancies = {
  Production: 'Nothing is in Production, so a request that names no stage is refused. Promote a version.',
  Staging: 'Nothing is in Staging. Train or upload a version, and compare it here before you promote it.',
};

/** @param {ModelVisit} visit */
export async function showOverview(visit) {
  const [production, staging, traffic, ...rollout] = await Promise.all([
    stageCard(visit, 'Production'),
    stageCard(visit, 'Staging'),
    trafficCard(visit),
    ...may('read') ? [shadowCard(visit), canaryCard(visit)] : [],
  ]);
  return [
    columns(production, staging),
    traffic,
    missingRole('read', 'see and promote versions')
    ?? [columns(rollout), visit.versions.length > 0 && versionsCard(visit)],
  ];
}

/** @param {ModelVisit} visit @param {'Production' | 'Staging'} stage */
async function stageCard({ name, served, versions }, stage) {
  const current = served.findLast(version => version.stage === stage);
  const back = stage === 'Production' && versions.length > 0 && await canRollBack(name)
    && button('Roll back', () => rollBack(name));
  if (!current) {
    return card(stage, muted(vacancies[stage]), row(back));
  }

  const details = versions.find(({ version }) => version === current.version);
  const kind = details?.tags.algorithm ?? details?.tags['serving.format'];
  return card([stage, details && h('span', { class: 'muted' }, 'registered ', time(details.created_at))],
    row(h('span', { class: 'large' }, `Version ${current.version}`),
      kind && h('span', { class: 'tag' }, kind),
      current.state !== 'ready' && badge(current.state),
      details && current.state === 'ready' && await driftFlag(name, current.version)),
    current.error && notice('bad', current.error),
    details?.run_id && await metricsOf(details.run_id),
    row(
      stage === 'Staging' && details
      && button('Promote to Production', () => promote(name, current.version), 'primary'),
      back,
      linkButton('Try it', modelLink(name, 'try', current.version)),
      details?.run_id && linkButton('See its run', runLink(details.run_id), 'quiet')));
}

/** A link to the version's drift, if it has any. @param {string} name @param {number} version */
async function driftFlag(name, version) {
  /** The Drift tab says why, where this fails. @type {Api.Drift | undefined} */
  const drift = await get(path`/admin/models/${name}/drift?version=${version}`).catch(() => undefined);
  return (drift?.status === 'drifted' || drift?.status === 'moderate') && h('a', {
    class: `badge ${drift.status === 'drifted' ? 'bad' : 'warning'}`,
    href: modelLink(name, 'drift', version),
    title: drift.message,
  }, drift.status === 'drifted' ? 'Drifted' : 'Some drift');
}

/** @param {string} runId */
async function metricsOf(runId) {
  // A version can outlive its run.
  const run = await getRun(runId).catch(() => undefined);
  return run && figures(...headline(run.metrics, 3).map(([name, value]) => {
    const { split, measure } = parseMetric(name);
    return /** @type {[string, string]} */ ([`${split} ${measure}`, number(value)]);
  }));
}
