import { refuse, type Route } from './store';

/** A cursor is an offset. One from an older revision gets a page of the newer, whose revision tells the client to restart. */
export const getSnapshot: Route = ({ state, pageSize }, { caller, query }) => {
  const cursor = query.get('cursor') ?? '0';
  if (!/^\d{1,9}$/.test(cursor)) return refuse(400, 'Invalid cursor');
  const { snapshot, revision } = state.read();
  const { formatVersion, bindings, callerTeams, ...rest } = snapshot;
  const start = Number(cursor);
  const end = start + pageSize;
  const next = end < bindings.length ? String(end) : undefined;
  return {
    status: 200,
    body: {
      formatVersion,
      ...(start === 0 ? rest : {}),
      revision,
      caller,
      next,
      bindings: bindings.slice(start, end),
    },
  };
};
