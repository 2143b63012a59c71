import { memoize } from '../../core/collections';
import { error, fail, type Diagnostic } from '../../core/diagnostic';
import { LIMITS } from '../../core/limits';
import { positionOf, type Source } from '../../core/source';
import { count, isAscii, quote } from '../../core/text';
import { parseTime, type Moment } from '../../core/time';
import { HANDLE, invisibleIn, type Problem } from '../../models/spelling';
import { decode } from '../../syntax/decode';
import { tooLarge } from '../../syntax/yaml';
import type { PeopleFile, SystemSettings } from '../config/config';
import type { Deadline } from '../documents/documents';
import { normalPath } from '../sources/path-rules';
import { expectedHeaders, findColumns, headerScore, idColumn, loginColumn } from './csv-columns';
import { readCsvDate } from './csv-dates';
import { readTable, type Cell, type Row } from './csv-table';
import { emailProblem, type Account, type Person, type Table } from './person';

/** What exports write in a cell that has no value. */
const NOTHING = /^(-+|[\u2013\u2014]|n\/a|null|none|nan|nat|\\N)$/i;

/** One file being read. */
interface Sheet {
  header: Row;
  columns: Map<string, number>;
  /** The systems that have a column. */
  systems: string[];
  readDate: (text: string) => string | Problem;
  /** True where the file is not UTF-8, so that an accent is a guess. */
  guessed: boolean;
  diagnostics: Diagnostic[];
}

/** Reads the cells of one row, and reports each fault with its row and column. */
function cellReader({ header, columns, readDate, guessed, diagnostics }: Sheet, row: Row) {
  const cell = (column: string): Cell | undefined => row.cells[columns.get(column) ?? -1];
  function fault(column: string, { code, message, hint }: Problem): undefined {
    const where = `row ${row.number}, column ${quote(header.cells[columns.get(column)!]!.value)}`;
    diagnostics.push(error(code, `${where}: ${message}`, cell(column) ?? row.cells[0], hint));
  }
  /** A value that names something, and so has to be exact. */
  function word(column: string): Cell | undefined {
    const found = cell(column);
    if (!found?.value || NOTHING.test(found.value)) return undefined;
    const [text, code] = [quote(found.value), 'InvalidValue' as const];
    if (found.value[0] === '#')
      return fault(column, { code, message: `${text} is an error of the spreadsheet`, hint: 'mend the cell there' });
    if (!guessed || isAscii(found.value)) return found;
    return fault(column, {
      code: 'InvalidEncoding',
      message: `the file is not UTF-8, so the accents in ${text} are a guess`,
      hint: 'save the file as UTF-8',
    });
  }
  function date(column: string, edge: keyof Moment): Deadline | undefined {
    const at = word(column);
    const text = at && readDate(at.value);
    if (typeof text === 'object') return fault(column, { ...text, message: `${quote(at!.value)} ${text.message}` });
    return text ? { time: (parseTime(text) as Moment)[edge], text, at } : undefined;
  }
  return { cell, fault, word, date };
}

type Cells = ReturnType<typeof cellReader>;

/** An empty cell leaves the account to the system's template. A word for "none" is never taken for a login. */
function readAccount({ cell, word, fault }: Cells, system: string): Account | undefined {
  const [column, at, stated] = [loginColumn(system), cell(loginColumn(system)), word(idColumn(system))];
  const id = stated?.value.replace(/\.0+$/, '');
  if (id && /^[\d.,]+e\+\d+$/i.test(id))
    return fault(idColumn(system), {
      code: 'InvalidValue',
      message: `${quote(id)} has been rounded`,
      hint: 'format the column as text',
    });
  if (!at?.value) return stated && { byDefault: true, id, at: stated };
  if (/^(true|yes)$/i.test(at.value))
    return fault(column, {
      code: 'InvalidValue',
      message: `${quote(at.value)} does not say which account it is`,
      hint: 'give the login',
    });
  return /^(false|no)$/i.test(at.value) ? { none: true, at } : { login: word(column)?.value, id, at };
}

function readHandle({ cell, fault }: Cells): string | undefined {
  const text = cell('id')?.value ?? '';
  if (HANDLE.test(text.toLowerCase()) && !/^[.-]+$/.test(text)) return text.toLowerCase();
  const message = text === '' ? 'there is no handle' : `${quote(text)} is not a handle`;
  const hint = 'a handle is letters, digits, dots, hyphens and underscores; delete a row that is no person';
  return fault('id', invisibleIn(text) ?? { code: 'InvalidName', message, hint });
}

function readRow(sheet: Sheet, row: Row): Person | undefined {
  const cells = cellReader(sheet, row);
  const id = readHandle(cells);
  if (id === undefined) return undefined;
  const [email, teams] = [cells.word('email'), cells.word('teams')];
  const problem = email && emailProblem(email.value);
  const accounts: Person['accounts'] = new Map();
  for (const system of sheet.systems) {
    const account = readAccount(cells, system);
    if (account) accounts.set(system, account);
  }
  return {
    id,
    at: cells.cell('id')!,
    name: cells.cell('name')?.value || undefined,
    email: problem ? cells.fault('email', problem) : email,
    accounts,
    left: cells.date('left', 'start'),
    expires: cells.date('expires', 'end'),
    teams: teams?.value.split(/[;,\n]/).flatMap((name) => (name.trim() ? { ...teams, value: name.trim() } : [])) ?? [],
  };
}

/** A separator inside a value that has no quotes moves every later value to the next column. */
function fits({ header, diagnostics }: Sheet, { number, cells }: Row): boolean {
  const width = header.cells.length;
  const extra = cells.slice(width).find(({ value }) => value !== '');
  if (!extra) return true;
  const message = `row ${number} has ${count(cells.length, 'value')}, and the header has ${width}`;
  diagnostics.push(error('InvalidCsv', message, extra, 'put quotes around a value that holds the separator'));
  return false;
}

function whoIsAt({ columns, systems }: Sheet, rows: Row[], line: number, column: number): ReturnType<Table['whoIsAt']> {
  const cells = rows.findLast((row) => positionOf(row.cells[0]!).line <= line)?.cells ?? [];
  const cellsOf = (names: string[]) => names.flatMap((name) => cells[columns.get(name) ?? -1] ?? []);
  const accounts = cellsOf(['email', ...systems.map(loginColumn)]);
  return {
    names: [...cellsOf(['id']), ...accounts].map(({ value }) => value.toLowerCase().replace(/^@/, '')),
    isAccount: accounts.map(positionOf).some((at) => at.line === line && at.column === column),
  };
}

function sourceOf(bytes: Buffer, path: string): { source: Source; guessed: boolean } {
  if (bytes.length > LIMITS.fileBytes) tooLarge(path);
  if (/^(504b0304|d0cf11e0)/.test(bytes.toString('hex', 0, 4)))
    fail('InvalidCsv', `${path} is a workbook`, path, 'save it as CSV');
  const { text, encoding } = decode(bytes, path);
  return { source: { path, text: text.replace(/\r\n?/g, '\n') }, guessed: encoding.name === 'windows-1252' };
}

/** The people of a CSV file, one for each row. */
export function readCsv(
  bytes: Buffer,
  file: PeopleFile,
  systems: SystemSettings[],
  diagnostics: Diagnostic[],
): Table & { people: Person[] } {
  const { source, guessed } = sourceOf(bytes, normalPath(file.path));
  const expected = expectedHeaders(file, systems);
  const score = headerScore(expected);
  const hint = 'it needs a row that names its columns, with "id" among them; "columns" maps other headers';
  const { above, header, rows } =
    readTable(source, score) ?? fail('InvalidCsv', `${source.path} has no header`, source.path, hint);
  const [isId, other] = [
    headerScore(new Map([['id', expected.get('id') ?? 'id']])),
    above.filter((row) => score(row) > 1),
  ];
  const earlier = other.find((row) => isId(row) === 1);
  if (earlier)
    fail(
      'InvalidCsv',
      `rows ${earlier.number} and ${header.number} are two different headers`,
      earlier.cells[0],
      'keep each export in a file of its own',
    );
  const columns = findColumns(header, expected, file, diagnostics);
  const sheet = {
    ...{ header, columns, guessed, diagnostics },
    systems: systems
      .map(({ name }) => name)
      .filter((name) => columns.has(loginColumn(name)) || columns.has(idColumn(name))),
    readDate: memoize((text: string) => readCsvDate(text, file.dates)),
  };
  // Exports that were joined end to end repeat the header.
  const isHeader = ({ cells }: Row) => header.cells.every(({ value }, index) => value === cells[index]?.value);
  const people = columns.has('id')
    ? rows.flatMap((row) => (!isHeader(row) && fits(sheet, row) && readRow(sheet, row)) || [])
    : [];
  return { path: source.path, people, whoIsAt: (line, column) => whoIsAt(sheet, rows, line, column) };
}
