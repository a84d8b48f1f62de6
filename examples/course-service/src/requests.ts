import { BadRequestException, createParamDecorator, type ExecutionContext, type PipeTransform } from '@nestjs/common';

interface Request {
  headers: Record<string, string | undefined>;
  params: Record<string, string>;
}

export const requestOf = (context: ExecutionContext): Request => context.switchToHttp().getRequest();

/** The example believes the header X-User. Your service would read the user that its authentication found. */
export const userOf = (context: ExecutionContext): string | undefined => requestOf(context).headers['x-user'];

export const subjectFor = (user?: string): `user:${string}` | 'guest:anonymous' =>
  user ? `user:${user}` : 'guest:anonymous';

export const User = createParamDecorator((_, context) => userOf(context));

/** Lets through one line of text, or one of the choices. */
export const text = (choices?: readonly string[]): PipeTransform => ({
  transform(value: unknown, { data: name }) {
    if (typeof value === 'string' && (choices?.includes(value) ?? /^[^\p{Cc}\p{Cs}]+$/u.test(value))) return value;
    throw new BadRequestException(`${name} must be ${choices?.join(' or ') ?? 'a line of text'}`);
  },
});
