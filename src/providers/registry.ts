import type { Model } from '../models/model';
import type { Connect, ProviderContext, Reader, Writer } from './provider';

interface Registration {
  /** Loads on first use, so that a provider which is not used costs nothing. */
  load: () => Promise<{ connect: Connect }>;
  /** The model that it brings. */
  model?: string;
  /** What the backend cannot store of all that its model allows. */
  narrow?: (model: Model) => Model;
  /** A seat needs a role in the organisation, and leaving the organisation ends all access. */
  membership?: boolean;
  /** What `rbac init` writes for it. */
  example: Record<string, string>;
  /** The variable that holds its credential. */
  credential?: string;
}

export const PROVIDERS: Record<string, Registration> = {
  file: { load: () => import('./file/connect'), example: { path: 'live.json' } },
  http: {
    load: () => import('./http/connect'),
    example: { url: 'http://127.0.0.1:7222' },
    credential: 'RBAC_TOKEN',
  },
  postgres: { load: () => import('./postgres/connect'), model: 'postgres', example: {}, credential: 'DATABASE_URL' },
  kubernetes: {
    load: () => import('./kubernetes/connect'),
    model: 'kubernetes',
    example: {},
    credential: 'KUBECONFIG',
  },
  github: {
    load: () => import('./github/connect'),
    model: 'github',
    membership: true,
    example: { org: 'your-org' },
    credential: 'GITHUB_TOKEN',
  },
  cycloid: {
    load: () => import('./cycloid/connect'),
    model: 'cycloid',
    membership: true,
    narrow: (model) => ({
      ...model,
      memberKinds: new Map([
        ['user', model.memberKinds.get('user') ?? {}],
        ['team', { ...model.memberKinds.get('team'), format: 'canonical' }],
      ]),
      customRoles: { ...model.customRoles, format: 'canonical' },
      teams: { nesting: 'forbidden' },
    }),
    example: { org: 'your-org' },
    credential: 'CY_API_KEY',
  },
};

export async function openWriter(context: ProviderContext): Promise<Writer> {
  const { connect } = await PROVIDERS[context.config.type]!.load();
  return connect(context);
}

/** A connection with no way to write. */
export async function openReader(context: ProviderContext): Promise<Reader> {
  const { read, close } = await openWriter({ ...context, readOnly: true });
  return { read, close };
}
