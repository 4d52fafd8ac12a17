import { describe, expect, it, vi } from 'vitest';
import { type NewSetting, SettingError, SettingValidatorRegistry } from '../../../src';

const context = { domain: { id: 'd' }, user: { id: 'u' } };
const setting = { id: '1', name: 'limit', category: 'c', value: '5' };
const refuse = (error?: string) => () => ({ valid: false, error });

describe('a registry in a plain unit test', () => {
  it('resolves to undefined for a valid setting, and gives the validator the context', async () => {
    const registry = new SettingValidatorRegistry();
    const validator = vi.fn(async () => ({ valid: true }));
    registry.registerCreateValidator('limit', validator);
    await expect(registry.validateCreate(setting, context)).resolves.toBeUndefined();
    expect(validator).toHaveBeenCalledWith(setting, context);
  });

  it('has default messages', async () => {
    const registry = new SettingValidatorRegistry();
    registry.registerValidator('limit', refuse());
    registry.registerBatchValidator(refuse());
    await expect(registry.validateUpdate(setting, { value: '6' }, context)).rejects.toThrow(
      'Validation failed for setting: limit',
    );
    await expect(registry.validateBatch([], new Map(), context)).rejects.toThrow('Batch validation failed');
    await expect(registry.validateCreate(setting, context)).rejects.toBeInstanceOf(SettingError);
  });

  it('runs exact names before patterns, goes on after a warning, and stops at a blocker', async () => {
    const registry = new SettingValidatorRegistry();
    const never = vi.fn(refuse('pattern'));
    registry.registerPatternValidator((name) => name.startsWith('l'), never);
    registry.registerCreateValidator('limit', () => ({ valid: false, severity: 'WARNING', error: 'first' }));
    registry.registerCreateValidator('limit', () => ({ valid: false, error: 'second', code: 'MINE' }));
    await expect(registry.validateCreate(setting, context)).rejects.toMatchObject({
      message: 'second',
      violations: [{ message: 'first' }, { message: 'second', code: 'MINE' }],
    });
    expect(never).not.toHaveBeenCalled();
  });

  it('tells names apart by case', async () => {
    const registry = new SettingValidatorRegistry();
    registry.registerValidator('Limit', refuse());
    await expect(registry.validateCreate(setting, context)).resolves.toBeUndefined();
  });

  it('lists the validators of a name, each callable by its own signature', async () => {
    const registry = new SettingValidatorRegistry();
    const isSix = ({ value }: NewSetting) => ({ valid: value === '6' });
    const update = refuse();
    registry.registerPatternValidator(/^lim/, isSix, isSix);
    registry.registerUpdateValidator('limit', update);
    expect(registry.getCreateValidators('limit')).toEqual([isSix]);
    const [first, second] = registry.getUpdateValidators('limit');
    expect([first, await second!(setting, { value: '6' }, context)]).toEqual([update, { valid: true }]);
  });

  it("keeps one validator's edits from the next", async () => {
    const registry = new SettingValidatorRegistry();
    registry.registerValidator('limit', (proposed) => ({ valid: Boolean((proposed.value = 'altered')) }));
    registry.registerValidator('limit', ({ value }) => ({ valid: value === '5' }));
    await expect(registry.validateCreate(setting, context)).resolves.toBeUndefined();
  });

  it('refuses what is not a validator or a pattern', () => {
    const registry: any = new SettingValidatorRegistry();
    expect(() => registry.registerValidator('a', undefined)).toThrow('"a" is not a function');
    expect(() => registry.registerValidator(5, refuse())).toThrow('needs a setting name');
    expect(() => registry.registerCrossValidator([], refuse())).toThrow('list of the setting names');
  });
});
