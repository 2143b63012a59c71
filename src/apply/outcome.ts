export type Outcome =
  | 'applied'
  /** Someone else had made it so. */
  | 'already'
  | 'failed'
  /** Not made, because something that it relied on did not happen. */
  | 'held'
  | 'skipped'
  /** Sent, and not seen in a read since. */
  | 'unconfirmed'
  | 'not-attempted';

export interface StepResult {
  outcome: Outcome;
  reason?: string;
}

export const succeeded = ({ outcome }: StepResult): boolean => outcome === 'applied' || outcome === 'already';
