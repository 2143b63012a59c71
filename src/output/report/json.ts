import { logDocument } from '../../history/log';
import { logOfSystem } from '../../review/changes';
import type { Review, SystemReview } from '../../review/review';

export function reportDocument(review: Review, system: SystemReview) {
  const { generated, madeOn, asOf, commit, uncommitted, filters, changes } = review;
  const { name, model, source, readAt, rows, resources, leavers, nobodys, leftAlone, notes } = system;
  const log = changes && logDocument(logOfSystem(changes, name));
  return {
    ...{ model, source, generated, madeOn, asOf, readAt, commit, uncommitted, filters },
    ...{ rows, resources, leavers, nobodys, leftAlone, notes },
    changes: log && { since: log.since, held: log.held, events: log.events, renewals: log.renewals, gaps: log.gaps },
  };
}
