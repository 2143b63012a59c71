import type { ProviderType } from '../generated/data';
import type { Connect, ProviderContext, Reader, Writer } from './provider';

/** Each loads on first use, so that a provider which is not used costs nothing. */
export const PROVIDERS: Record<ProviderType, () => Promise<{ connect: Connect<never> }>> = {
  file: () => import('./file/connect'),
  http: () => import('./http/connect'),
  postgres: () => import('./postgres/connect'),
  kubernetes: () => import('./kubernetes/connect'),
  github: () => import('./github/connect'),
  cycloid: () => import('./cycloid/connect'),
};

export async function openWriter(context: ProviderContext): Promise<Writer> {
  const { connect } = await PROVIDERS[context.config.type as ProviderType]();
  return connect(context as ProviderContext<never>);
}

/** A connection with no way to write. */
export async function openReader(context: ProviderContext): Promise<Reader> {
  const { read, close } = await openWriter({ ...context, readOnly: true });
  return { read, close };
}
