import { spaced, typeAndId } from '../words.js';

/** Our own words are plain strings. What a user wrote stays apart from them, so that it is shown as nothing but text. */
export type Part = string | { readonly reference: string } | { readonly value: string } | { readonly instant: string };

export type Phrase = readonly Part[];

type Filling = Part | Phrase | false | undefined;

/** A template that keeps its parts apart. */
export function say(words: TemplateStringsArray, ...fillings: Filling[]): Phrase {
  return words.flatMap((text, index) => [text, fillings[index] || []].flat()).filter((part) => part !== '');
}

export const value = (text = ''): Part => ({ value: text });

/** A user by their id alone, and anything else with its type: "the group 7a". */
export function named(reference = ''): Phrase {
  const [type] = typeAndId(reference);
  if (type === 'guest') return ['every guest'];
  return ['user', 'person'].includes(type) ? [{ reference }] : say`the ${spaced(type)} ${{ reference }}`;
}

/** " from … until …", or as much of it as there is. */
export function period({ startsAt, endsAt }: { startsAt?: string; endsAt?: string }): Phrase {
  return say`${startsAt && say` from ${{ instant: startsAt }}`}${endsAt && say` until ${{ instant: endsAt }}`}`;
}
