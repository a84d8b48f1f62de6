export interface Topic {
  readonly name: string;
  /** Used only if Hallpass has to create the topic. */
  readonly partitions: number;
}

export type Topics = Readonly<Record<'events' | 'inbox' | 'deadLetters', Topic>>;

export function topicsOf(prefix: string): Topics {
  return {
    events: { name: `${prefix}.events`, partitions: 6 },
    inbox: { name: `${prefix}.inbox`, partitions: 6 },
    deadLetters: { name: `${prefix}.dead-letters`, partitions: 1 },
  };
}

/** What a CloudEvent's `type` starts with, on the way in and out. */
export const EVENT_TYPE_PREFIX = 'hallpass.v1.';
