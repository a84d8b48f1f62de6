import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { ApiError, Client } from '../api/client.js';
import { useLoad } from '../api/use-load.js';
import { Failure, Loading } from '../components/states.js';
import { keepSecret, useSecret } from '../session/secret.js';
import { openAccount } from '../session/session.js';
import { SignIn } from '../session/sign-in.js';
import { sentence } from '../words.js';
import { Brand } from './brand.js';
import { Shell } from './shell.js';

const REFUSED = 'This key is unknown or has been revoked. Enter another.';
const HEADER_TEXT = /^[!-~]+$/;

export function App(): JSX.Element {
  const secret = useSecret();
  const [problem, setProblem] = useState('');
  const refuse = (why: string): void => {
    setProblem(why);
    keepSecret('');
  };

  const { value, error, retry } = useLoad([secret], async (signal) => {
    if (!secret) return undefined;
    setProblem('');
    if (!HEADER_TEXT.test(secret)) throw new ApiError('PERMISSION_DENIED', 'a key has no spaces or special letters');
    return openAccount(new Client(secret, () => refuse(REFUSED)), signal);
  });
  useEffect(() => {
    if (error instanceof ApiError && error.code === 'PERMISSION_DENIED') refuse(sentence(error.message));
  }, [error]);

  if (!secret) return <SignIn problem={problem} />;
  if (value) return <Shell account={value} />;
  return (
    <main class="entrance">
      <Brand />
      {error ? <Failure error={error} retry={retry} /> : <Loading>Signing in</Loading>}
    </main>
  );
}
