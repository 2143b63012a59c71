import { groupBy } from '../core/collections';
import { number, printable } from '../core/text';
import { inSystem } from './diagnostics';
import { markup } from './escape';
import { blocks, type Paint } from './paint';

export interface TestReport {
  passed: number;
  failed: number;
  results: {
    test: string;
    /** Where the results of many systems are shown as one. */
    system?: string;
    expectation: string;
    file: string;
    line: number;
    passed: boolean;
    /** It has not passed because something that would decide it was not read. */
    known?: false;
    failures: { member: string; message: string }[];
  }[];
}

const MOST_FAILURES = 10;

export function testsText({ passed, failed, results }: TestReport, paint: Paint): string {
  const lines = results.flatMap(({ test: name, system, expectation, file, line, known, failures }) => {
    const test = name + inSystem({ system });
    if (failures.length === 0) return [`${paint.green('pass')}  ${printable(`${test}: ${expectation}`)}`];
    const more = failures.length > MOST_FAILURES ? [`and ${number(failures.length - MOST_FAILURES)} more`] : [];
    const details = [...failures.slice(0, MOST_FAILURES).map(({ message }) => message), ...more];
    return [
      `${known === false ? paint.yellow.bold('NOT KNOWN') : paint.red.bold('FAIL')}  ${printable(`${test}: ${expectation} (${file}:${line})`)}`,
      ...details.map((text) => `        ${printable(text)}`),
    ];
  });
  const unknown = results.filter(({ known }) => known === false).length;
  const rest = unknown > 0 ? `, ${number(unknown)} not known` : '';
  return blocks(lines, [`${number(passed)} passed, ${number(failed - unknown)} failed${rest}.`]);
}

export function testsJunit({ failed, results }: TestReport): string {
  const suites = [...groupBy(results, (result) => result.test + inSystem(result))].flatMap(([name, cases]) => [
    `  <testsuite name="${markup(name)}" tests="${cases.length}" failures="${cases.filter(({ passed }) => !passed).length}" errors="0">`,
    ...cases.map(({ expectation, file, line, failures }) => {
      const opening = `    <testcase classname="${markup(name)}" name="${markup(expectation)}" file="${markup(file)}" line="${line}"`;
      const messages = failures.map(({ message }) => markup(message));
      return messages.length === 0
        ? `${opening}/>`
        : `${opening}>\n      <failure message="${messages[0]}">${messages.join('\n')}</failure>\n    </testcase>`;
    }),
    '  </testsuite>',
  ]);
  return blocks([
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites name="rbac" tests="${results.length}" failures="${failed}" errors="0">`,
    ...suites,
    '</testsuites>',
  ]);
}
