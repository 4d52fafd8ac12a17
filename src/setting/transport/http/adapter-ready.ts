import type { HttpAdapterHost } from '@nestjs/core';

type Adapter = HttpAdapterHost['httpAdapter'];

/**
 * Calls back as soon as the application has its HTTP adapter. A worker never gets an adapter, and a testing module gets one only after its
 * providers have been made.
 */
export function whenAdapterIsSet(host: HttpAdapterHost, use: (adapter: Adapter) => void): void {
  if (host.httpAdapter) return use(host.httpAdapter);
  const notify = (): void => host.httpAdapter && use(host.httpAdapter);
  if (host.init$) return void host.init$.subscribe(notify);

  // Before 11.1.4, Nest tells nobody of the adapter, so this wraps the property's setter. Another caller may have wrapped it already.
  const holder = Object.hasOwn(host, 'httpAdapter') ? host : (Object.getPrototypeOf(host) as object);
  const property = Object.getOwnPropertyDescriptor(holder, 'httpAdapter');
  Object.defineProperty(host, 'httpAdapter', {
    ...property,
    set(adapter: Adapter) {
      property?.set?.call(host, adapter);
      notify();
    },
  });
}
