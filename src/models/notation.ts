import type { Notation } from '../core/answers';
import { inKubectlWords } from './kubernetes/actions';
import type { Model } from './model';

export const notationOf = ({ actions }: Model): Notation | undefined => (actions?.kubernetes ? 'kubectl' : undefined);

/** A permission for people to read. JSON keeps the spelling in which rules are stored and compared. */
export const shown = (permission: string, notation: Notation | undefined): string =>
  notation ? inKubectlWords(permission) : permission;
