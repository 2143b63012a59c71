import type { Snapshot } from '../../core/snapshot';
import { createClient, requireSecret } from '../../io/http/client';
import type { Connect } from '../provider';
import { route } from '../rest';
import type { TeamRecord } from './api';
import { bindingsOf, readOrganization, readPeople } from './read';
import { organizationWriter } from './writes';

export const connect: Connect<{ org: string; url?: string }> = (context) => {
  const { config, model, env, wanted, respell = (snapshot: Snapshot) => snapshot } = context;
  const token = requireSecret(env, 'CY_API_KEY', 'an API key of the organisation');
  const client = createClient({
    ...context,
    url: config.url ?? 'https://http-api.cycloid.io',
    timeout: config.timeout,
    token,
  });
  const base = route`/organizations/${config.org}`;
  const makesAdmins = ({ roles }: TeamRecord) =>
    (roles ?? []).some(({ canonical }) => model.admin.includes(`${canonical}:org`));
  /** Grants of roles whose definition failed. A new team must not start with one: the role may be wider than was meant. */
  const unsettled = new Set<string>();
  const startingRoles = (team: string) => [...(wanted().get(team) ?? [])].filter((grant) => !unsettled.has(grant));
  let last: { snapshot: Snapshot; writer: ReturnType<typeof organizationWriter> };

  return {
    batchSize: 1,
    async read() {
      const { snapshot, people, roles } = await readOrganization(client, base);
      last = { snapshot, writer: organizationWriter(client, base, people, roles, startingRoles) };
      return respell({ ...snapshot, source: `the organisation ${config.org} at ${client.address}` });
    },
    readAdmins: async () =>
      respell({ ...last.snapshot, bindings: bindingsOf(await readPeople(client, base, makesAdmins)) }),
    async write({ definitions: [definition], changes: [change] }) {
      if (!definition) return last.writer.change(change!);
      const result = await last.writer.define(definition);
      if (definition.kind === 'Role') unsettled[result.status === 'done' ? 'delete' : 'add'](`${definition.name}:org`);
      return result;
    },
  };
};
