/**
 * Adds a method to a class as TypeScript would compile it, so that Nest's decorators can be applied to it. The function takes the method's
 * name, which Swagger and a host's interceptors read.
 */
export function defineMethod(prototype: object, name: string, method: object, parameters: number): PropertyDescriptor {
  const descriptor = {
    value: Object.defineProperty(method, 'name', { value: name }),
    writable: true,
    configurable: true,
  };
  Object.defineProperty(prototype, name, descriptor);
  Reflect.defineMetadata('design:paramtypes', Array(parameters).fill(Object), prototype, name);
  return descriptor;
}
