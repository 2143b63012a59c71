import { fail } from '../../core/diagnostic';
import { requireSecret } from '../../io/http/client';
import type { ProviderContext } from '../provider';

const OF_APP = ['GITHUB_APP_ID', 'GITHUB_APP_PRIVATE_KEY'];

/**
 * The token to use, or nothing where an App is to make its own. A pipeline often has a GITHUB_TOKEN for other work, so
 * an App comes first, unless only the token is set for this system by name.
 */
export function fixedToken({ env, sources }: ProviderContext): string | undefined {
  const isSet = (name: string) => Boolean(env[name]?.trim());
  const isOwn = (name: string) => isSet(name) && (sources?.get(name) ?? name) !== name;
  if (OF_APP.every(isSet) && (OF_APP.some(isOwn) || !isOwn('GITHUB_TOKEN'))) return undefined;
  const [has, lacks] = [OF_APP.find(isSet), OF_APP.find((name) => !isSet(name))];
  if (has && !isSet('GITHUB_TOKEN'))
    fail('MissingCredentials', `${lacks} is not set`, undefined, `an App needs it beside ${has}; or set GITHUB_TOKEN`);
  return requireSecret(
    env,
    'GITHUB_TOKEN',
    "an owner's personal token, or set GITHUB_APP_ID and GITHUB_APP_PRIVATE_KEY",
  );
}
