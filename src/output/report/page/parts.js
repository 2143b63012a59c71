// The small parts of the page. Names are set as text, never as HTML.
export const byId = (id) => document.getElementById(id);

export function make(tag, className, ...children) {
  const element = document.createElement(tag);
  if (className) element.className = className;
  for (const child of children.flat(2)) if (child) element.append(child);
  return element;
}

export function groupBy(items, keyOf) {
  const groups = new Map();
  for (const item of items) (groups.get(keyOf(item)) ?? groups.set(keyOf(item), []).get(keyOf(item))).push(item);
  return groups;
}

export const count = (total, one, many = `${one}s`) => `${total.toLocaleString('en')} ${total === 1 ? one : many}`;
export const mark = (kind, text) => make('span', `mark ${kind}`, text);

/** Names with commas between them. Those past `most` are only counted. */
export function inline(items, most) {
  const shown = items.slice(0, most).flatMap((item, at) => (at > 0 ? [', ', item] : item));
  return items.length > most
    ? [...shown, make('span', 'quiet', ` and ${count(items.length - most, 'more', 'more')}`)]
    : shown;
}

/** Each cell carries its heading, for a screen on which the rows are stacked. */
export function table(head, rows) {
  const cell = (content, at) => {
    const element = make('td', '', content);
    element.dataset.label = head[at];
    return element;
  };
  const heading = (text) => Object.assign(make('th', '', text), { scope: 'col' });
  return make(
    'table',
    '',
    make('thead', '', make('tr', '', head.map(heading))),
    make(
      'tbody',
      '',
      rows.map((cells) => make('tr', '', cells.map(cell))),
    ),
  );
}

/** An entry of a list. Its details are made when it is first opened. */
export function entry(key, summary, details, isOpen) {
  const element = make('details', 'entry', make('summary', '', summary));
  element.dataset.key = key;
  const fill = () => element.children.length === 1 && element.append(details());
  element.addEventListener('toggle', fill);
  element.show = () => {
    fill();
    element.open = true;
  };
  if (isOpen) element.show();
  return element;
}

/** Where a row comes from, and how it ends. */
export const originOf = ({ through, sources }) =>
  [through.length > 0 && `through ${through.join(' → ')}`, ...sources].filter(Boolean).join(' · ') || 'no policy';

export const notesOn = ({ expires, state, leftAlone, finding, added }) =>
  [
    finding && mark('leaver', finding),
    expires && mark('expires', `until ${expires}`),
    state && mark('state', state),
    leftAlone && mark('state', `left alone: ${leftAlone}`),
    added && mark('added', `added ${added.slice(0, 10)}`),
  ].filter(Boolean);

/** Who granted a row and who approved it, where the review has its history. */
export const storyOf = ({ story = [] }) => story.map((line) => make('span', 'quiet block', line));
