import type { ConfigFile, SystemSettings } from '../repository/config/config';
import type { Repository } from '../repository/load';
import { meaningOf } from '../repository/meaning';

/** Today's name of each system of some commit, where that is another. */
export type Names = ReadonlyMap<string, string>;

/** What a renamed system is known by, the surest first. */
const LIKENESSES: ((system: SystemSettings) => unknown)[] = [
  ({ provider, modelName }) => [provider, modelName?.name],
  ({ provider }) => provider,
  ({ provider, modelName }) => [provider?.type, modelName?.name],
  ({ provider }) => provider?.type,
];

/** The system that one became, of those that are `fresh`. A lone system that moves under `systems` may change more besides. */
function successorOf(system: SystemSettings, gone: SystemSettings[], fresh: SystemSettings[], isLone: boolean) {
  for (const likeness of isLone ? [...LIKENESSES, () => true] : LIKENESSES.slice(0, 2)) {
    const isAlike = (other: SystemSettings) => meaningOf(likeness(other)) === meaningOf(likeness(system));
    if (gone.filter(isAlike).length === 1 && fresh.filter(isAlike).length === 1) return fresh.find(isAlike);
  }
  return undefined;
}

/** The names of one configuration, from the next one and its names. */
export function namesBefore(earlier: ConfigFile, later: ConfigFile, names: Names): Names {
  const onlyIn = (one: ConfigFile, other: ConfigFile) =>
    one.systems.filter(({ name }) => !other.systems.some((system) => system.name === name));
  const [gone, fresh] = [onlyIn(earlier, later), onlyIn(later, earlier)];
  const isLone = earlier.hasSystems !== later.hasSystems;
  return new Map(
    earlier.systems.map((system) => {
      const { name } = (gone.includes(system) && successorOf(system, gone, fresh, isLone)) || system;
      return [system.name, names.get(name) ?? name];
    }),
  );
}

/** A commit's repository with its systems called as they are today, so that `--system` and the output hold across a rename. */
export function inTodaysNames(repository: Repository, names: Names, today: ConfigFile): Repository {
  const { config, systems, diagnostics } = repository;
  const hasSystems = today.hasSystems || systems.length > 1;
  const todays = (name: string) => names.get(name) ?? name;
  return {
    ...repository,
    config: {
      ...config,
      hasSystems,
      systems: config.systems.map((system) => ({ ...system, name: todays(system.name) })),
    },
    systems: systems.map((system) => ({ ...system, name: todays(system.name), named: hasSystems })),
    diagnostics: diagnostics.map((found) => ({
      ...found,
      system: found.system && todays(found.system),
      systems: found.systems?.map(todays),
    })),
  };
}
