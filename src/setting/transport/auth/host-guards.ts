import {
  type CanActivate,
  type ExecutionContext,
  HttpException,
  Inject,
  Injectable,
  type InjectionToken,
  type OnModuleInit,
  Scope,
  type Type,
} from '@nestjs/common';
import { type ContextId, ModuleRef, ModulesContainer } from '@nestjs/core';
import { isObservable, lastValueFrom } from 'rxjs';
import { SettingConfig } from '../../config/options';
import { SettingError } from '../../model/setting-error';
import { messageOf } from '../../support/log';
import { isRequestScoped, providerScope } from '../../support/scope';
import { guardContextId } from './guard-context-id';
import { signInError } from './sign-in-errors';

/** A guard's single instance, or its class if the guard is request-scoped. */
type Guard = { instance: CanActivate } | { scoped: Type<CanActivate>; durable: boolean };

/** Runs the guards of the option `guards`. Nest's `@UseGuards` would give them GraphQL's context, and none of the host's providers. */
@Injectable()
export class HostGuards implements OnModuleInit {
  private guards: Promise<Guard[]> | undefined;

  constructor(
    @Inject(SettingConfig) private readonly config: SettingConfig,
    @Inject(ModuleRef) private readonly moduleRef: ModuleRef,
    @Inject(ModulesContainer) private readonly modules: ModulesContainer,
  ) {}

  get isEmpty(): boolean {
    return this.config.guards.length === 0;
  }

  /** A guard that cannot be made stops the start. */
  async onModuleInit(): Promise<void> {
    await this.prepare();
  }

  /** Resolves if every guard admits the request. @param execution - An HTTP context. */
  async run(execution: ExecutionContext, graphqlContext?: object): Promise<void> {
    try {
      const guards = await this.prepare();
      let contextId: ContextId | undefined;
      const make = (scoped: Type<CanActivate>): Promise<CanActivate> => {
        const durable = guards.every((guard) => 'instance' in guard || guard.durable);
        contextId ??= guardContextId(this.moduleRef, execution.getArgByIndex(0), graphqlContext, durable);
        return this.moduleRef.resolve(scoped, contextId, { strict: false });
      };
      for (const guard of guards) {
        const instance = 'instance' in guard ? guard.instance : await make(guard.scoped);
        const answer = await instance.canActivate(execution);
        if (!(isObservable(answer) ? await lastValueFrom(answer) : answer)) {
          throw new SettingError('FORBIDDEN', 'The application does not allow this request.');
        }
      }
    } catch (error) {
      // Another status, such as a rate limiter's 429, is the host's own answer.
      if (error instanceof HttpException && ![401, 403].includes(error.getStatus())) throw error;
      throw signInError(error, 'A guard');
    }
  }

  private prepare(): Promise<Guard[]> {
    return (this.guards ??= Promise.all(this.config.guards.map((guard) => this.find(guard))));
  }

  private async find(guard: CanActivate | Type<CanActivate>): Promise<Guard> {
    if (typeof guard !== 'function') return { instance: guard };
    const { moduleRef } = this;
    const scope = providerScope(moduleRef, guard);
    if (scope === Scope.REQUEST) {
      const durable = [...this.modules.values()].some(({ providers, injectables }) =>
        (providers.get(guard) ?? injectables.get(guard))?.isDependencyTreeDurable(),
      );
      return { scoped: guard, durable };
    }
    const instance = await (scope === undefined
      ? this.create(guard)
      : scope === Scope.TRANSIENT
        ? moduleRef.resolve(guard, undefined, { strict: false })
        : moduleRef.get(guard, { strict: false }));
    if (typeof instance.canActivate !== 'function') throw new Error(`The guard ${guard.name} has no canActivate.`);
    return { instance };
  }

  /** Makes a guard whose class is no provider of the application. It uses the first module that has all that the guard injects. */
  private async create(guard: Type<CanActivate>): Promise<CanActivate> {
    const remedy = 'List it among the providers of a module that has its dependencies.';
    // Nest 11 would make such a guard with empty objects in the place of its request-scoped dependencies.
    if (needsRequest(guard, this.moduleRef)) throw new Error(`The guard ${guard.name} is request-scoped. ${remedy}`);

    // The application's own modules come first, as they also have what a guard injects optionally, such as passport's options.
    const modules = [...this.modules.values()].sort((a, b) => Number(a.isGlobal) - Number(b.isGlobal));
    let cause: unknown;
    for (const module of modules) {
      try {
        return await module.getProviderByKey<ModuleRef>(ModuleRef).instance.create(guard);
      } catch (error) {
        cause ??= error;
      }
    }
    throw new Error(`The guard ${guard.name} cannot be made. ${remedy}\n${messageOf(cause)}`, { cause });
  }
}

function needsRequest(guard: Type, moduleRef: ModuleRef): boolean {
  const listed = <T>(key: string): T[] => (Reflect.getMetadata(key, guard) as T[] | undefined) ?? [];
  const injected = [
    ...listed<InjectionToken>('design:paramtypes'),
    ...listed<{ param: InjectionToken }>('self:paramtypes').map(({ param }) => param),
    ...listed<{ type: InjectionToken }>('self:properties_metadata').map(({ type }) => type),
  ];
  const options = Reflect.getMetadata('scope:options', guard) as { scope?: Scope } | undefined;
  return options?.scope === Scope.REQUEST || injected.some((token) => isRequestScoped(moduleRef, token));
}
