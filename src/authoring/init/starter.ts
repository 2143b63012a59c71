import type { Model } from '../../models/model';
import { toYaml } from '../../syntax/write';

export function configFile(model: string | undefined, provider: Record<string, string>): string {
  return `${toYaml({ model, policies: ['policies'], provider })}
# Live bindings to leave alone:
# ignore:
#   - member: user:break-glass*

guards:
  minAdmins: 1
  maxRemovalPercent: 25
`;
}

/** A first policy, which makes a placeholder the admin. */
export function starterPolicy(model: Model): string {
  const [kind, { format }] = [...model.memberKinds].find(([name]) => name !== 'team')!;
  const id =
    format === 'email'
      ? 'admin@example.com'
      : format === 'pair'
        ? 'example/admin'
        : format === 'dotted'
          ? 'example.admin'
          : 'admin';
  const spec = {
    description: 'Replace this member with your own admins',
    members: [`${kind}:${id}`],
    grants: [model.admin[0]],
  };
  return toYaml({ kind: 'AccessPolicy', metadata: { name: 'owners' }, spec });
}
