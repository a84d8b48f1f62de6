// A test that reads only the status of a large response leaves its socket open, and Jest's worker then cannot exit.
// So every body that is still unread when a spec file ends is cancelled.
const { fetch } = globalThis;
let responses: Response[] = [];

const isUnread = ({ body }: Response) => body !== null && !body.locked;

globalThis.fetch = async (...request) => {
  const response = await fetch(...request);
  responses.push(response);
  return response;
};

afterEach(() => {
  responses = responses.filter(isUnread);
});

// Cancelling fails if the server has gone, and then there is no socket left.
afterAll(() => Promise.allSettled(responses.filter(isUnread).map(({ body }) => body?.cancel())));

export {};
