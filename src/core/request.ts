/** A pull or merge request that was merged, as its forge tells it. */
export interface MergedRequest {
  /** `#12` or `!12`. */
  name: string;
  /** The login that opened it. */
  author?: string;
  /** Those that stood at the merge. One is `outdated` if more was pushed after it. */
  approvals: { login: string; outdated?: boolean }[];
  /** Those who reviewed it, and had no approval standing. */
  dissenters?: string[];
}
