import type { SettingValidationContext } from '../../registry/validator.types';

const LAZY_FIELDS = ['manager', 'changed', 'signal'] as const;
const SOURCES = Symbol('sources');

type LazyField = (typeof LAZY_FIELDS)[number];
type Sources = { [Field in LazyField]: () => SettingValidationContext[Field] };

/**
 * These getters are own and enumerable, so that a copy made with `...` has their fields. All contexts share them, because V8 puts a
 * getter from an object literal in the old generation, where it would keep its whole write alive until the next full collection.
 */
const GETTERS: PropertyDescriptorMap = Object.fromEntries(
  LAZY_FIELDS.map((field) => [
    field,
    {
      enumerable: true,
      configurable: true,
      get(this: { [SOURCES]: Sources }): unknown {
        return this[SOURCES][field]();
      },
      set(this: object, value: unknown): void {
        Object.defineProperty(this, field, { value, writable: true, enumerable: true, configurable: true });
      },
    },
  ]),
);

/** Builds a validator's context. The fields that few validators read are worked out only when they are read. */
export function validationContext(
  fields: Omit<SettingValidationContext, LazyField>,
  sources: Sources,
): SettingValidationContext {
  return Object.defineProperties(Object.defineProperty(fields, SOURCES, { value: sources }), GETTERS);
}
