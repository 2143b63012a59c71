import { some } from '../../core/text';
import type { LabelSelector, RoleObject } from './api';
import { labelsFor } from './mapping';

/** The usual way to write such a label. It works as soon as someone makes a role that selects it. */
const AGGREGATES = /(^|[/.])aggregate-to-/;

type Labels = Record<string, string>;
type Requirement = NonNullable<LabelSelector['matchExpressions']>[number];

const requirementsOf = ({ matchLabels, matchExpressions }: LabelSelector): Requirement[] => [
  ...Object.entries(matchLabels ?? {}).map(([key, value]) => ({ key, operator: 'In', values: [value] })),
  ...(matchExpressions ?? []),
];

function meets(labels: Labels, { key, operator, values }: Requirement): boolean {
  const has = Object.hasOwn(labels, key) && (!operator.endsWith('In') || (values ?? []).includes(labels[key]!));
  return has === (operator === 'In' || operator === 'Exists');
}

/** The keys of the labels by which one role takes in the rules of another. */
function selectedBy({ aggregationRule }: RoleObject, labels: Labels): string[] {
  return (aggregationRule?.clusterRoleSelectors ?? [])
    .map(requirementsOf)
    .filter((all) => all.every((requirement) => meets(labels, requirement)))
    .flatMap((all) => all.filter(({ operator }) => ['In', 'Exists'].includes(operator)).map(({ key }) => key));
}

/** The labels that hand the rules of one of our ClusterRoles to other roles, each with the names of those. */
export function aggregatingLabels({ metadata }: RoleObject, all: RoleObject[]): Map<string, string[]> {
  const labels = metadata.labels ?? {};
  const takers = all.filter((other) => other.aggregationRule && other.metadata.name !== metadata.name);
  const takersBy = (key: string) =>
    takers.filter((other) => selectedBy(other, labels).includes(key)).map((other) => other.metadata.name);
  return new Map(
    Object.keys(labels)
      .filter((key) => !Object.hasOwn(labelsFor(''), key))
      .map((key) => [key, takersBy(key)] as const)
      .filter(([key, names]) => names.length > 0 || AGGREGATES.test(key)),
  );
}

/** What has been put on one of our ClusterRoles that no Role can say, and that changes who gets what. */
export function extrasOn(role: RoleObject, all: RoleObject[]): string[] | undefined {
  const extras = [...aggregatingLabels(role, all)].map(
    ([key, names]) =>
      `the label ${key}${names.length > 0 ? `, which gives its rules to all holders of ${some(names)}` : ''}`,
  );
  if (role.aggregationRule) extras.push('an aggregationRule, by which the cluster replaces its rules');
  return extras.length > 0 ? extras : undefined;
}
