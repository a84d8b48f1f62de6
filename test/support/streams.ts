import type { Target } from './tenant.js';

/** The messages of a streaming method, over HTTP. An error is the last of them. */
export async function* messagesOf(target: Target, path: string, body: object): AsyncGenerator<any> {
  const response = await fetch(target.url + path, {
    method: 'POST',
    headers: { authorization: `Bearer ${target.key}` },
    body: JSON.stringify(body),
  });
  let rest = '';
  for await (const text of response.body!.pipeThrough(new TextDecoderStream())) {
    const lines = (rest + text).split('\n');
    rest = lines.pop()!;
    for (const line of lines) yield JSON.parse(line);
  }
  if (rest) yield JSON.parse(rest);
}

export async function allMessages(target: Target, path: string, body: object): Promise<any[]> {
  const messages = [];
  for await (const message of messagesOf(target, path, body)) messages.push(message);
  return messages;
}
