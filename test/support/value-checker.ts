// Judges values as the manual describes the rules. It imports nothing, so that it shares no mistake with the rule engine.

export type Spec = { required?: boolean } & (
  | { type: 'text'; min?: number; max?: number; format?: 'email' | 'url' | 'code'; prefix?: string }
  | { type: 'integer' | 'number'; min?: number; max?: number }
  | { type: 'boolean' }
  | { type: 'select'; options: string[] }
  | { type: 'array'; item: Spec; max?: number }
  | { type: 'object'; parts: Record<string, Spec> }
  /** Declared by the path `address.city`, whose part is required. */
  | { type: 'address' }
);

const FORMATS = {
  email: /^[a-z]+@[a-z]+\.[a-z]+$/,
  url: /^https:\/\/[a-z]+\.[a-z]+$/,
  code: /^[A-Z](-?[A-Z])*-?$/,
};

const within = (size: number, { min = -Infinity, max = Infinity }: { min?: number; max?: number }) =>
  size >= min && size <= max;

export const isThere = (value: unknown) => (typeof value === 'string' ? /[!-~]/.test(value) : value !== undefined);

export function obeys(spec: Spec, value: any): boolean {
  if (value === undefined || value === null || (spec.required && !isThere(value))) return false;
  const isObject = typeof value === 'object' && !Array.isArray(value);
  switch (spec.type) {
    case 'text':
      return (
        typeof value === 'string' &&
        within(Array.from(value).length, spec) &&
        value.startsWith(spec.prefix ?? '') &&
        (!spec.format || FORMATS[spec.format].test(value))
      );
    case 'integer':
      return Number.isSafeInteger(value) && within(value, spec);
    case 'number':
      return Number.isFinite(value) && within(value, spec);
    case 'boolean':
      return value === true || value === false;
    case 'select':
      return spec.options.includes(value);
    case 'array':
      return Array.isArray(value) && within(value.length, spec) && value.every((item) => obeys(spec.item, item));
    case 'object':
      return (
        isObject &&
        Object.keys(value).every((key) => key in spec.parts) &&
        Object.entries(spec.parts).every(([key, part]) => (key in value ? obeys(part, value[key]) : !part.required))
      );
    case 'address':
      return isObject && isThere(value.address?.city);
  }
}

/** Whether the stored text of a number or a structure says just what was read from it. */
export function isFaithful(text: string, value: unknown): boolean {
  const digits = (json: string) => json.replaceAll(/\s/g, '');
  return typeof value === 'string' || digits(text) === digits(JSON.stringify(value));
}
