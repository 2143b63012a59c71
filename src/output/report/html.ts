import { createHash } from 'node:crypto';
import { printable } from '../../core/text';
import { REPORT_SCRIPT, REPORT_STYLE } from '../../generated/report';
import type { Review } from '../../review/review';
import { markup } from '../escape';
import { factsOf, headline } from './facts';
import { pageData } from './page-data';

const hash = (text: string) => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;

const fact = ([label, lines]: [string, string[]]) =>
  `<div><dt>${label}</dt>${lines.map((line) => `<dd>${markup(line)}</dd>`).join('')}</div>`;
const tick = (name: string, label: string) => `<label><input type="checkbox" id="${name}"> ${label}</label>`;
const tab = (name: string, label: string) =>
  `<label><input type="radio" name="view" id="${name}" value="${name}"${name === 'people' ? ' checked' : ''}><span>${label}</span></label>`;

/** One page that needs nothing else. The names travel as JSON, and the script only ever sets them as text. */
export function reportHtml(review: Review): string {
  const data = JSON.stringify(pageData(review), (_, value: unknown) =>
    typeof value === 'string' ? printable(value) : value === false ? undefined : value,
  );
  const policy = `default-src 'none'; style-src ${hash(REPORT_STYLE)}; script-src ${hash(REPORT_SCRIPT)}`;
  const missing = review.unread.map(({ system }) => system).join(', ');
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Access review, ${review.asOf.slice(0, 10)}</title>
<style>${REPORT_STYLE}</style>
</head>
<body>
<header>
<h1>Access review</h1>
<p>${markup(headline(review))}.</p>
${missing && `<p class="alert">Incomplete: ${markup(missing)} could not be read.</p>`}
<details id="facts" open><summary>What this review was made from</summary><dl>${factsOf(review).map(fact).join('\n')}</dl></details>
</header>
<nav aria-label="Views and filters">
<div class="tabs" role="radiogroup" aria-label="View">${tab('people', 'People')}${tab('resources', 'Resources')}${review.changes ? tab('changes', 'Changes') : ''}</div>
<input type="search" id="search" placeholder="Search a person, resource, role or team" aria-label="Search">
<div class="ticks">${tick('admin', 'Admins')}${tick('wildcard', 'Wildcards')}${tick('expires', 'Expiring')}${tick('detail', 'All details')}</div>
</nav>
<p id="shown" role="status"></p>
<main id="list"><noscript>This page needs JavaScript. The CSV and Markdown reports hold the same facts.</noscript></main>
<button id="more" hidden></button>
<footer id="legend"></footer>
<script type="application/json" id="data">${data.replace(/[<>&]/g, (character) => `\\u00${character.charCodeAt(0).toString(16)}`)}</script>
<script>${REPORT_SCRIPT}</script>
</body>
</html>
`;
}
