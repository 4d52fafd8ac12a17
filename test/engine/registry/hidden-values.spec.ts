// No validator's finding tells a caller of a value that it may not see.
import { describe, expect, it } from 'vitest';
import { defineSetting, s, type SettingService, type SettingValidatorRegistry } from '../../../src';
import { encryptionKeys } from '../../support/builds';
import { ADMIN } from '../../support/client';
import { startHost } from '../../support/host';
import { outcomeOf } from '../../support/routes';

const price = defineSetting({ name: 'price', schema: s.text(), privileges: { read: 'see' } });
const pin = defineSetting({ name: 'pin', schema: s.text(), secret: true });
const open = defineSetting({ name: 'open', schema: s.text() });
const REPLACED = 'does not agree with a setting that you may not read';

type Judge = (context: any) => any;

const KINDS: Record<string, (registry: SettingValidatorRegistry, judge: Judge) => void> = {
  'a validator': (registry, judge) => registry.registerValidator('x', (_, context) => judge(context)),
  'a pattern validator': (registry, judge) => registry.registerPatternValidator(/^x$/, (_, context) => judge(context)),
  'a cross validator that reads more than it lists': (registry, judge) =>
    registry.registerCrossValidator(['x'], (proposed, context) => judge({ ...context, proposed })),
  'a batch validator': (registry, judge) =>
    registry.registerBatchValidator((_, __, context) => (context.changed!.has('x') ? judge(context) : { valid: true })),
  'a batch validator with names': (registry, judge) =>
    registry.registerBatchValidator((_, __, context) => judge(context), { names: ['x'] }),
  'a custom rule': () => undefined,
};

async function start(
  kind: string,
  verdict: (read: (name: string) => Promise<string>) => Promise<object>,
  byService = false,
) {
  let service: SettingService;
  const judge: Judge = ({ proposed, domain }) =>
    verdict(async (name) => (byService ? service.get(name, { domain }) : proposed.text(name)));
  const x = defineSetting({ name: 'x', schema: s.text().custom((_, context) => judge(context)) });
  const host = await startHost({
    settings: [price, pin, open, ...(kind === 'a custom rule' ? [x] : [])],
    options: { encryptionKeys },
    register: (registry) => KINDS[kind]!(registry, judge),
  });
  service = host.settings;
  const client = host.client();
  const privileged = client.but({ privileges: [...ADMIN, 'see'] });
  await privileged.setAll({ price: 'cost4711', pin: '9273', open: 'public' });
  const told = async (caller = client) =>
    JSON.stringify([
      await outcomeOf(caller.set('x', 'any')),
      await caller.apply([{ name: 'x', value: 'any' }], { dryRun: true }),
    ]);
  return { told, privileged };
}

describe.each(Object.keys(KINDS))('%s', (kind) => {
  it.each([false, true])(
    'quotes no hidden value, in its message, code or path (by the service: %s)',
    async (byService) => {
      let name = 'price';
      let severity = 'BLOCKER';
      const { told, privileged } = await start(
        kind,
        async (read) => {
          const value = await read(name);
          return {
            valid: false,
            severity,
            error: `Not beside ${value}`,
            code: `NOT_${value.toUpperCase()}`,
            path: [value],
          };
        },
        byService,
      );
      expect(await told()).toContain(REPLACED);
      expect(await told()).not.toMatch(/4711/);
      expect(await told(privileged)).toMatch(/Not beside cost4711.*NOT_COST4711/);

      name = 'pin';
      expect(await told(privileged)).toContain('Not beside [secret]');
      expect(await told(privileged)).not.toContain('9273');

      name = 'open';
      expect(await told()).toMatch(/Not beside public.*NOT_PUBLIC/);

      [name, severity] = ['price', 'WARNING'];
      expect(await told()).not.toMatch(/4711/);
    },
  );
});

it('keeps a code that tells nothing, and the message of a validator that has read nothing hidden', async () => {
  const host = await startHost({
    settings: [price, open],
    register(registry) {
      const onX = { names: ['x'] };
      registry.registerBatchValidator(
        (_, __, { proposed }) => ({ valid: false, code: 'TOO_DEAR', error: proposed!.text(price) }),
        onX,
      );
      registry.registerBatchValidator(() => ({ valid: false, error: 'Closed today' }), onX);
    },
  });
  const client = host.client();
  await host.settings.set(price, 'cost4711', client.identity);
  expect((await client.apply([{ name: 'x', value: '1' }], { dryRun: true })).violations).toMatchObject([
    { code: 'TOO_DEAR', message: `This ${REPLACED}.` },
    { code: 'INVALID', message: 'Closed today' },
  ]);
});

it('replaces the message of a validator that kept a hidden value from its earlier call', async () => {
  let kept: string | undefined;
  const host = await startHost({
    settings: [price],
    register: (registry) =>
      registry.registerValidator(/^x/, (_, { proposed }) => ({
        valid: false,
        error: (kept ??= proposed!.text(price)),
      })),
  });
  const client = host.client();
  await host.settings.set(price, 'cost4711', client.identity);
  const { violations } = await outcomeOf(client.setAll({ x1: '1', x2: '2' }));
  expect(violations.map(({ message }: any) => message)).toEqual([`x1 ${REPLACED}.`, `x2 ${REPLACED}.`]);
});

it('takes a secret out of what a batch validator says of the stored row that it is handed', async () => {
  const host = await startHost({
    settings: [pin],
    options: { encryptionKeys },
    register: (registry) =>
      registry.registerBatchValidator((patches, existing) => {
        const value = existing.get(patches[0]?.id ?? '')?.value;
        return { valid: !value, error: `It is PIN${value}`, code: value! };
      }),
  });
  const client = host.client();
  await client.set('pin', '9273');
  expect((await outcomeOf(client.update('pin', { description: 'new' }))).violations).toMatchObject([
    { code: 'INVALID', message: 'It is PIN[secret]' },
  ]);
});

it("tells a partner's user nothing of the domain's value behind its override", async () => {
  let refuses = false;
  const host = await startHost({
    settings: [open],
    register: (registry) =>
      registry.registerBatchValidator((_, __, { proposed }) => ({
        valid: !refuses,
        error: `It is ${proposed!.text(open)}`,
      })),
  });
  const client = host.client();
  await client.set('open', 'for-the-domain');
  await client.set('open', 'for-globex', 'globex');
  refuses = true;
  const partner = client.but({ partnerDomain: { id: 'globex' } });
  expect(JSON.stringify(await outcomeOf(partner.set('open', 'mine')))).not.toContain('for-the-domain');
  expect(JSON.stringify(await outcomeOf(client.set('open', 'mine', 'globex')))).toContain('for-the-domain');
});
