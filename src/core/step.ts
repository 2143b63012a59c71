import { changeKey, type Change } from './binding';
import type { Definition } from './snapshot';

/** One thing that a plan does. */
export type Step = Change | Definition;

export const isDefinition = <T extends Step>(step: T): step is Extract<T, Definition> => 'kind' in step;

export const isChange = <T extends Step>(step: T): step is Exclude<T, Definition> => !isDefinition(step);

export const stepKey = (step: Step): string => ('kind' in step ? `${step.kind} ${step.name}` : changeKey(step));
