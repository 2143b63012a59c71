/** How GitHub, GitLab, Gitea, Bitbucket and Azure name the request in a merge or a squash. */
const IN_SUBJECT = [
  /^Merge pull request (#\d+)/,
  /^Merge pull request '.*' \((#\d+)\)/,
  /\((?:pull request )?([#!]\d+)\)\s*$/,
  /^Merged PR (\d+):/,
];
const IN_BODY = /^See merge request \S*(!\d+)\s*$/gm;

export const subjectOf = (message: string): string => message.split('\n', 1)[0]!.trim();

/** The pull request, as `#12`, or the merge request, as `!12`. */
export function requestIn(message: string): string | undefined {
  const subject = subjectOf(message);
  const named = [...message.matchAll(IN_BODY)].at(-1) ?? IN_SUBJECT.map((form) => form.exec(subject)).find(Boolean);
  return named?.[1]!.replace(/^\d/, '#$&');
}

const CLOSING_LINE = /^([\w-]+ ?: |See merge request |\s*$)/;
const APPROVAL = /^(?:Reviewed|Approved)-by ?: +(\S.*?)\s*$/i;

/** Only the trailers that end a message count. Those further up are quoted, as a squash or a cherry-pick quotes other commits. */
export function approversIn(message: string): string[] {
  const body = message.split(/\r?\n/).slice(1);
  const closing = body.slice(body.findLastIndex((line) => !CLOSING_LINE.test(line)) + 1);
  return [...new Set(closing.flatMap((line) => APPROVAL.exec(line)?.[1] ?? []))];
}

export const coauthorsIn = (message: string): string[] =>
  Array.from(message.matchAll(/^Co-authored-by: +(\S.*?)\s*$/gim), ([, name]) => name!);

/** The branch that git's own message for a merge names, without its remote. */
export const branchMergedIn = (message: string): string | undefined =>
  /^Merge (?:remote-tracking branch '(?:refs\/remotes\/)?[^/']+\/|branch ')([^']+)'/.exec(message)?.[1];
