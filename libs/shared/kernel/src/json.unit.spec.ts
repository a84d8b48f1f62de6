import fc from 'fast-check';
import { inMemory } from '../../../../test/properties/runs.js';
import { JsonSyntaxError, MAX_JSON_DEPTH, parseStrictJson } from './json.js';

const parse = (text: string) => parseStrictJson(text, 'the body');
const runs = inMemory(200);

it.each([
  ['{"actor": "user:ada", "actor": "user:boss"}', 'actor'],
  ['{"actor": "user:ada", "\\u0061ctor": "user:boss"}', 'actor'],
  ['{"a/b": 1, "a\\/b": 1}', 'a/b'],
  ['{"commands": [{"user": "a"}, {"user": "a", "x": {"user": 1}, "user" : "b"}]}', 'user'],
  ['{"a": "\\\\", "a": "\\""}', 'a'],
  ['{"__proto__": 1, "__proto__": 2}', '__proto__'],
  ['{"": 1, "": 2}', ''],
])('refuses the repeated key of %s', (text, key) => {
  expect(() => parse(text)).toThrow(`the body has the key "${key}" twice in one object; give it once`);
});

it('names the line of the repetition', () => {
  expect(() => parse('{\n"a": 1,\n"b": 2,\n"a": 3\n}')).toThrow('"a" twice in one object (line 4)');
});

it.each(['[{"a": 1}, {"a": 2}]', '{"a": {"a": "a"}, "b": ["a", "a"], "A": 1}', '{"a": "\\", \\"a\\": {["}'])(
  'takes %s, where no object repeats a key',
  (text) => expect(parse(text)).toEqual(JSON.parse(text)),
);

it('bounds nesting', () => {
  const nested = (depth: number) => '['.repeat(depth) + ']'.repeat(depth);
  expect(parse(nested(MAX_JSON_DEPTH))).toHaveLength(1);
  expect(() => parse(nested(MAX_JSON_DEPTH + 1))).toThrow('the body is nested more than 128 levels deep');
});

it.each(['', '{"a": 1, "a": 2', '"open'])('tells %p apart as no JSON at all', (text) => {
  expect(() => parse(text)).toThrow(JsonSyntaxError);
});

it('reads any JSON as JSON.parse does, and finds a key that is repeated around it', () => {
  fc.assert(
    fc.property(fc.json({ stringUnit: 'binary' }), fc.string({ unit: 'binary' }), (json, key) => {
      const escaped = key.replace(/[^]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
      expect(parse(json)).toEqual(JSON.parse(json));
      expect(() => parse(`{${JSON.stringify(key)}: ${json}, "${escaped}": 0}`)).toThrow('twice in one object');
    }),
    runs,
  );
});
