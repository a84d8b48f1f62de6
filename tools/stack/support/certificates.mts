import { chmod, mkdir, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { type Output, run } from './run.mjs';

/** PEM files. The certificate names `localhost` and `127.0.0.1`, so Hallpass's own listeners can use it too. */
export interface Certificates {
  readonly caFile: string;
  readonly certFile: string;
  readonly keyFile: string;
}

// Our own configuration, because the system's differs between distributions and may add clashing extensions.
const OPENSSL_CONFIG = `
[req]
distinguished_name = name
[name]
[ca]
basicConstraints = critical, CA:TRUE
keyUsage = critical, keyCertSign
subjectKeyIdentifier = hash
[server]
basicConstraints = critical, CA:FALSE
keyUsage = critical, digitalSignature
extendedKeyUsage = serverAuth
subjectAltName = DNS:localhost, IP:127.0.0.1
authorityKeyIdentifier = keyid
`;

/** Makes a throw-away CA and one server certificate for loopback. */
export async function makeCertificates(dir: string): Promise<Certificates> {
  await mkdir(dir, { recursive: true, mode: 0o700 });
  await writeFile(join(dir, 'openssl.cnf'), OPENSSL_CONFIG);

  const openssl = (...parts: string[]): Promise<Output> => run('openssl', parts.join(' ').split(' '), { cwd: dir });
  const request = 'req -config openssl.cnf -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256';
  await openssl(request, '-x509 -extensions ca -days 365 -subj /CN=hallpass-stack-ca -keyout ca.key -out ca.pem');
  await openssl(request, '-subj /CN=localhost -keyout server.key -out server.csr');
  await openssl(
    'x509 -req -in server.csr -CA ca.pem -CAkey ca.key -set_serial 1 -days 365',
    '-extfile openssl.cnf -extensions server -out server.pem',
  );

  // Without its key the CA can vouch for nothing else, so trusting it is harmless.
  await rm(join(dir, 'ca.key'));
  await chmod(join(dir, 'server.key'), 0o600);
  return { caFile: join(dir, 'ca.pem'), certFile: join(dir, 'server.pem'), keyFile: join(dir, 'server.key') };
}
