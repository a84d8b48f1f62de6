import { csvLine } from './csv.js';

test.each([
  ['user:ada', '"user:ada"'],
  ['course-v1:MITx+6.002x', '"course-v1:MITx+6.002x"'],
  ['a,"b"', '"a,""b"""'],
  ['=1+1', `"'=1+1"`],
  ['+1', `"'+1"`],
  ['-1', `"'-1"`],
  ['@SUM(A1)', `"'@SUM(A1)"`],
  ['\t =1', `"'\t =1"`],
  ['＝1', `"'＝1"`],
  ['user:a;b', '"user:a;b"'],
  ['user:a;=1;"+2', `"user:a;'=1;'""+2"`],
])('%j is written as %s', (cell, written) => {
  expect(csvLine([cell, ''])).toBe(`${written},""\r\n`);
});
