// Runs in the report's page.
import { changesView } from './changes.js';
import { holdersOf } from './data.js';
import { byId, count, make } from './parts.js';
import { peopleView } from './people.js';
import { resourcesView, tallyOf, titleOf } from './resources.js';
import { legend } from './roles.js';
import { query } from './search.js';

const VIEWS = { people: peopleView, resources: resourcesView, changes: changesView };
const TICKS = { admin: 'admins', wildcard: 'wildcards', expires: 'expiring' };
const PAGE = 200;
let [limit, isPrinting] = [PAGE, false];

/** It also says what narrows the list, since on paper the controls are gone. */
function status({ noun, total }, found, asked, ticks) {
  const narrowed = [asked.words.length > 0 && `“${asked.words.join(' ')}”`, ...ticks.map((tick) => TICKS[tick])].filter(
    Boolean,
  );
  const all =
    narrowed.length > 0
      ? `${found.toLocaleString('en')} of ${count(total, noun)}, for ${narrowed.join(' and ')}.`
      : `${count(total, noun)}.`;
  const targets = (asked.targets ?? [])
    .slice(0, 5)
    .map((target) => make('strong', 'block', `${titleOf(target)}: ${tallyOf(holdersOf(target))}.`));
  return [...targets, all];
}

function render() {
  const name = document.querySelector('[name=view]:checked').value;
  for (const id of [...Object.keys(TICKS), 'detail']) byId(id).disabled = name === 'changes';
  const ticks = Object.keys(TICKS).filter((tick) => byId(tick).checked && !byId(tick).disabled);
  const asked = query(byId('search').value, ticks);
  const view = VIEWS[name](asked);
  const opened = new Set([...document.querySelectorAll('.entry[open]')].map(({ dataset }) => dataset.key));
  const found = view.groups.reduce((sum, { items }) => sum + items.length, 0);
  let room = isPrinting ? Infinity : limit;
  const sections = view.groups.flatMap(({ title, isUrgent, items }) => {
    const shown = items.slice(0, Math.max(0, room));
    room -= items.length;
    const heading = make('h2', '', `${title} `, make('span', 'quiet', items.length.toLocaleString('en')));
    const entries = shown.map((item) => view.render(item, { isOpen: byId('detail').checked, isWhole: isPrinting }));
    return shown.length > 0 ? make('section', isUrgent ? 'urgent' : '', heading, entries) : [];
  });
  byId('list').replaceChildren(...sections);
  byId('shown').replaceChildren(...status(view, found, asked, ticks));
  Object.assign(byId('more'), { hidden: room >= 0, textContent: `Show all ${count(found, view.noun)}` });
  return opened;
}

/** Keeps open what the reader has opened. */
function renderInPlace() {
  const opened = render();
  for (const entry of document.querySelectorAll('details.entry')) if (opened.has(entry.dataset.key)) entry.show();
}

document.addEventListener('input', () => {
  limit = PAGE;
  render();
});
byId('more').addEventListener('click', () => {
  const next = limit;
  limit = Infinity;
  renderInPlace();
  document.querySelectorAll('.entry > summary')[next]?.focus();
});
for (const event of ['beforeprint', 'afterprint']) {
  addEventListener(event, () => {
    isPrinting = event === 'beforeprint';
    byId('facts').open = true;
    renderInPlace();
  });
}
// On a phone they would push the people off the first screen.
byId('facts').open = innerWidth > 600;
byId('legend').append(...legend());
render();
