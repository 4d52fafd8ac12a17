import type { Abstract, Type } from '@nestjs/common';

/** Makes the module's providers from their `@Inject` parameters, each once. Unlike Nest, it needs no application and calls no lifecycle hook. */
export class Container {
  private readonly instances = new Map<unknown, unknown>();

  /** Puts an object in the place of a provider. */
  with<T>(provider: Abstract<T>, instance: Partial<T>): this {
    this.instances.set(provider, instance);
    return this;
  }

  get<T>(provider: Type<T>): T {
    if (!this.instances.has(provider)) {
      const injected = (Reflect.getMetadata('self:paramtypes', provider) ?? []) as { index: number; param: Type }[];
      const parameters = injected.toSorted((a, b) => a.index - b.index).map(({ param }) => this.get(param));
      this.instances.set(provider, new provider(...parameters));
    }
    return this.instances.get(provider) as T;
  }
}
