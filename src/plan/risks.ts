import { describeExpectation } from '../access/tests';
import { sortedUnique } from '../core/collections';
import type { Base } from '../repository/base';
import type { Config } from '../repository/config/load';
import type { Repository } from '../repository/load';
import type { Risk } from './plan';

const verb = (before: unknown, after: unknown) =>
  before === undefined ? 'added' : after === undefined ? 'deleted' : 'changed';

function differing(before: string[] = [], after: string[] = []): string[] {
  const [old, fresh] = [new Set(before), new Set(after)];
  return [
    ...before.filter((line) => !fresh.has(line)).map((line) => `- ${line}`),
    ...after.filter((line) => !old.has(line)).map((line) => `+ ${line}`),
  ];
}

const linesOf = (text: string | undefined) => text?.trimEnd().split(/\r?\n/);

function fileRisk(kind: Risk['kind'], name: string, before: string | undefined, after: string | undefined): Risk[] {
  if (linesOf(before)?.join('\n') === linesOf(after)?.join('\n')) return [];
  return [{ kind, message: `${name} is ${verb(before, after)}`, details: differing(linesOf(before), linesOf(after)) }];
}

function configRisks(base: Config | undefined, head: Config): Risk[] {
  const switched = base && !base.modelFile && !head.modelFile && base.model.name !== head.model.name;
  const message = `the model changes from ${base?.model.name} to ${head.model.name}`;
  return [
    ...fileRisk('config', head.file ?? base?.file ?? '', base?.text, head.text),
    ...fileRisk('model', `the model file ${head.modelFile ?? base?.modelFile}`, base?.modelText, head.modelText),
    ...(switched ? [{ kind: 'model' as const, message, details: [] }] : []),
  ];
}

type Described = (repository?: Repository) => Map<string, string[]>;

const testsOf: Described = (repository) =>
  new Map(
    repository?.system.documents.tests.map(({ name, expect }) => [
      `AccessTest ${name}`,
      expect.map(describeExpectation),
    ]),
  );

const resourcesOf: Described = (repository) =>
  new Map(
    [...(repository?.system.documents.resources.values() ?? [])].map(
      ({ name, owner, draft, deleted, gated, contains }) => {
        const facts = [
          owner && `owner ${owner}`,
          draft && 'draft',
          deleted && 'deleted',
          gated && 'gated',
          ...contains.map((inner) => `contains ${inner}`),
        ];
        return [`Resource ${name}`, facts.filter((fact) => typeof fact === 'string')];
      },
    ),
  );

function documentRisks(
  kind: Risk['kind'],
  describe: Described,
  base: Repository | undefined,
  head: Repository,
): Risk[] {
  const [old, fresh] = [describe(base), describe(head)];
  return sortedUnique([...old.keys(), ...fresh.keys()]).flatMap((name): Risk[] => {
    const details = differing(old.get(name), fresh.get(name));
    return details.length > 0 ? [{ kind, message: `${name} is ${verb(old.get(name), fresh.get(name))}`, details }] : [];
  });
}

/** Whoever can edit the pipeline that applies can do anything with its credential. */
export const pipelineRisks = ({ before, after }: Base['pipelines']): Risk[] =>
  sortedUnique([...before.keys(), ...after.keys()]).flatMap((path) =>
    fileRisk('pipeline', `the pipeline ${path}`, before.get(path), after.get(path)),
  );

/** What a change does to the rules by which it is judged: the configuration, the model, the tests and the facts. */
export function findRisks(base: Repository | undefined, head: Repository): Risk[] {
  return [
    ...configRisks(base?.config, head.config),
    ...documentRisks('test', testsOf, base, head),
    ...documentRisks('resource', resourcesOf, base, head),
  ];
}
