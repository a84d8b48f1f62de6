/** One sample from a server's `/metrics`, named with its labels. */
export async function metric({ url, key }: { url: string; key: string }, name: string): Promise<number> {
  const text = await (await fetch(`${url}/metrics`, { headers: { authorization: `Bearer ${key}` } })).text();
  const line = text.split('\n').find((it) => it.startsWith(`${name} `));
  if (!line) throw new Error(`there is no metric ${name}`);
  return Number(line.slice(name.length + 1));
}
