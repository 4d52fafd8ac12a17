import { type Command, InvalidArgumentError, Option } from 'commander';
import { GLOBAL_PRIVILEGE, OWN } from '../contract/privileges';
import { type Environment, readEnvironment } from '../server/environment';
import { ADMIN_PRIVILEGES, type Claims, Tokens } from '../server/tokens';
import { PARTNER, USER } from '../setting/model/level';
import { domainOption, parseId, parseLevel, timezoneOption } from './arguments';

interface TokenOptions {
  domain: string;
  user: string;
  name?: string;
  email?: string;
  partner?: string;
  level?: Record<string, string>;
  timezone?: string;
  privileges: string[];
  expiresIn: number;
}

const SECONDS: Record<string, number> = { s: 1, m: 60, h: 3600, d: 86_400 };

export function addToken(program: Command): void {
  program
    .command('token')
    .description('print a bearer token for the standalone server')
    .addOption(domainOption('the domain').default('demo'))
    .option('--user <id>', "the user's id", parseId, 'admin')
    .option('--name <name>', "the user's name (default: the id)")
    .option('--email <address>', "the user's email address")
    .option('--partner <id>', 'confine the user to this partner', parseId)
    .option('--level <kind:id>', "the user's own site or the like; may be repeated", addLevel)
    .addOption(timezoneOption("the domain's time zone"))
    .addOption(
      new Option('--privileges <list>', 'separated by commas')
        .argParser(parseList)
        .default(ADMIN_PRIVILEGES, ADMIN_PRIVILEGES.join(',')),
    )
    .addOption(
      new Option('--expires-in <time>', 'such as 30m, 12h or 7d').argParser(parseDuration).default(12 * 3600, '12h'),
    )
    .action(async ({ user, name = user, partner, level, expiresIn, ...others }: TokenOptions) => {
      const environment = readEnvironment();
      const claims = { ...others, sub: user, name, partnerDomain: partner, levels: level };
      console.log(await Tokens.from(environment).sign(claims, expiresIn));
      noteUnknownPrivileges(claims, environment);
    });
}

/** Points out the privileges that seem misspelt. They are not refused, as an application may have its own under any name. */
function noteUnknownPrivileges({ privileges, levels, partnerDomain }: Claims, { definitions }: Environment): void {
  const kinds = [USER, ...(partnerDomain ? [PARTNER] : []), ...Object.keys(levels ?? {})];
  const builtIn = [...ADMIN_PRIVILEGES, GLOBAL_PRIVILEGE, ...kinds.map((kind) => OWN + kind)];
  const defined = definitions?.settings.flatMap((setting) => Object.values(setting.privileges ?? {})) ?? [];
  const unknown = privileges.filter((name) => /^settings?[:.]/i.test(name) && ![...builtIn, ...defined].includes(name));
  if (unknown.length === 0) return;
  console.error(
    `These grant nothing, unless they are your application's own: ${unknown.join(', ')}. ` +
      `The built-in privileges for this user and these levels are ${builtIn.join(', ')}.`,
  );
}

function addLevel(text: string, earlier: TokenOptions['level']): TokenOptions['level'] {
  const { kind, id } = parseLevel(text);
  if (kind === USER || kind === PARTNER) throw new InvalidArgumentError(`Use --${kind}.`);
  return { ...earlier, [kind]: id };
}

function parseList(text: string): string[] {
  return text.split(/[\s,]+/).filter(Boolean);
}

function parseDuration(text: string): number {
  const [, count, unit = ''] = /^([1-9]\d{0,8})([smhd])$/.exec(text) ?? [];
  const seconds = SECONDS[unit];
  if (!seconds) throw new InvalidArgumentError('Give a number and s, m, h or d, such as 12h.');
  return Number(count) * seconds;
}
