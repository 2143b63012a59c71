import { createHash } from 'node:crypto';
import type { Report } from '../../access/report';
import { printable } from '../../core/text';
import { REPORT_SCRIPT, REPORT_STYLE } from '../../generated/report';
import { markup } from '../escape';
import { headline, provenance } from './tables';

const hash = (text: string) => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;

/** One page that needs nothing else. The names travel as JSON, and the script only ever sets them as text. */
export function reportHtml(report: Report): string {
  const data = JSON.stringify(report.rows, (_, value: unknown) =>
    typeof value === 'string' ? printable(value) : value || undefined,
  );
  const policy = `default-src 'none'; style-src ${hash(REPORT_STYLE)}; script-src ${hash(REPORT_SCRIPT)}`;
  const filter = (name: string, label: string) =>
    `<label class="${name}"><input type="checkbox" id="${name}"> ${label}</label>`;
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Access review</title>
<style>${REPORT_STYLE}</style>
</head>
<body>
<header>
<h1>Access review</h1>
<p><strong>${markup(headline(report))}.</strong> ${markup(provenance(report))}</p>
<div class="controls">
<input type="search" id="search" placeholder="Search members, resources, roles, teams and policies" aria-label="Search">
${filter('admin', 'Admins')}${filter('wildcard', 'Wildcards')}${filter('expires', 'Expiring')}
<span id="shown" role="status"></span>
</div>
<p id="legend"></p>
</header>
<main><noscript>The matrix needs JavaScript. The CSV and Markdown reports hold the same rows.</noscript><table id="matrix"></table><button id="more" hidden>Show more</button></main>
<footer id="detail">Select a member to see where their access comes from.</footer>
<script type="application/json" id="rows">${data.replace(/[<>&]/g, (character) => `\\u00${character.charCodeAt(0).toString(16)}`)}</script>
<script>${REPORT_SCRIPT}</script>
</body>
</html>
`;
}
