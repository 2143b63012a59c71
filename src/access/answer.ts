import type { Answer } from '../core/answers';

/** Where the answer about a pattern is yes and where it is no. The pattern itself stands for every match that is not named. */
export interface Matches {
  allowedOn?: string[];
  deniedOn?: string[];
}

/** An answer, with its matches if the question held a pattern. */
export interface FullAnswer extends Answer, Matches {
  /** False on a denial that rests on what could not be read. */
  known?: false;
}
