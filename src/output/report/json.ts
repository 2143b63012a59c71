import { logDocument } from '../../history/log';
import type { Review, SystemReview } from '../../review/review';

export function reportDocument(review: Review, system: SystemReview) {
  const { generated, asOf, commit, uncommitted, filters, changes } = review;
  const { name, model, source, readAt, rows, resources, leavers, nobodys, leftAlone, notes } = system;
  const log =
    changes && logDocument({ ...changes, events: changes.events.filter((event) => !name || event.system === name) });
  return {
    ...{ model, source, generated, asOf, readAt, commit, uncommitted, filters },
    ...{ rows, resources, leavers, nobodys, leftAlone, notes },
    changes: log && { since: log.since, events: log.events, extensions: log.extensions, gaps: log.gaps },
  };
}
