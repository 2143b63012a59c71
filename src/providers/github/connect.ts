import type { Snapshot } from '../../core/snapshot';
import type { Connect } from '../provider';
import { openApi, type Api, type GitHubKeys, type Missed, type Warn } from './api';
import { openGraph } from './graph';
import { openLookUps } from './look-ups';
import type { Organization } from './organization';
import { readOrganization, type Source } from './read';
import { readBack } from './read-back';
import { toSnapshot } from './snapshot';
import { teamKeys } from './team-keys';
import { memberBindings } from './user-bindings';
import { organizationWriter } from './writes';

/** Whoever has an App's key can make a token with all of its permissions, whatever rbac asks for. */
async function writingPermissions({ app }: Api): Promise<string[] | undefined> {
  const permissions = Object.entries((await app?.installation())?.permissions ?? {});
  const writing = permissions.filter(([, level]) => level !== 'read').map(([name]) => name);
  return writing.length > 0 ? writing.sort() : undefined;
}

export const connect: Connect<GitHubKeys> = (context) => {
  const [api, keyOf, warnings] = [openApi(context), teamKeys(context.wanted()), new Map<string, Missed>()];
  const warn: Warn = (missed, message) => void warnings.set(message, missed);
  const source: Source = { api, context, keyOf, warn, graph: openGraph(api, warn) };
  const lookUps = openLookUps(source);
  let last: { organization: Organization; snapshot: Snapshot; writer: ReturnType<typeof organizationWriter> };

  return {
    batchSize: 1,
    idOf: lookUps.idOf,
    async read() {
      warnings.clear();
      const organization = await readOrganization(source);
      const found = await lookUps.completed(toSnapshot(api.org, organization, keyOf));
      const snapshot = {
        ...found,
        source: `the organisation ${api.org} at ${api.rest.address}`,
        warnings: [...warnings.keys(), ...found.warnings!],
        partial: [...warnings.values()].includes('access') || undefined,
        keyCanWrite: await writingPermissions(api),
      };
      last = { organization, snapshot, writer: organizationWriter(source, organization) };
      return snapshot;
    },
    async readBack(steps) {
      await readBack(source, last.organization, steps);
      const { bindings, teams } = toSnapshot(api.org, last.organization, keyOf);
      return { ...last.snapshot, bindings, teams };
    },
    readAdmins: async () => ({
      ...last.snapshot,
      bindings: memberBindings(await source.graph.members(), last.organization.teams),
    }),
    write: ({ definitions: [team], changes: [change] }) =>
      team?.kind === 'Team' ? last.writer.createTeam(team) : last.writer.change(change!),
  };
};
