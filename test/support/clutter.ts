import {
  type ArgumentsHost,
  type CanActivate,
  Catch,
  ClassSerializerInterceptor,
  Controller,
  type ExceptionFilter,
  type ExecutionContext,
  Get,
  HttpException,
  type INestApplication,
  Inject,
  Injectable,
  Module,
  Scope,
  ValidationPipe,
  VersioningType,
} from '@nestjs/common';
import { APP_FILTER, APP_GUARD, APP_INTERCEPTOR, APP_PIPE, HttpAdapterHost, REQUEST } from '@nestjs/core';

export const PREFIX = '/api';

@Catch()
class CatchAll implements ExceptionFilter {
  constructor(@Inject(HttpAdapterHost) private readonly adapterHost: HttpAdapterHost) {}

  catch(error: any, host: ArgumentsHost) {
    if (host.getType() !== 'http') throw error;
    const status = error instanceof HttpException ? error.getStatus() : (error.statusCode ?? 500);
    const body = { caughtByHost: error.response ?? error.message };
    this.adapterHost.httpAdapter.reply(host.switchToHttp().getResponse(), body, status);
  }
}

@Injectable()
class Blocklist implements CanActivate {
  canActivate(execution: ExecutionContext) {
    const request = execution.getType() === 'http' ? execution.getArgByIndex(0) : execution.getArgByIndex(2).req;
    return request?.headers?.['x-blocked'] === undefined;
  }
}

@Injectable({ scope: Scope.REQUEST })
export class RequestInfo {
  constructor(@Inject(REQUEST) readonly request: any) {}
}

@Controller('method')
class MethodController {
  constructor(@Inject(RequestInfo) private readonly info: RequestInfo) {}

  @Get()
  method() {
    return { method: this.info.request.method };
  }
}

/** What most Nest applications have, and the module must live with. */
@Module({
  controllers: [MethodController],
  providers: [
    RequestInfo,
    {
      provide: APP_PIPE,
      useValue: new ValidationPipe({
        whitelist: true,
        forbidNonWhitelisted: true,
        transform: true,
        validateCustomDecorators: true,
      }),
    },
    { provide: APP_INTERCEPTOR, useClass: ClassSerializerInterceptor },
    { provide: APP_FILTER, useClass: CatchAll },
    { provide: APP_GUARD, useClass: Blocklist },
  ],
  exports: [RequestInfo],
})
export class ClutterModule {
  static configure(app: INestApplication) {
    app.setGlobalPrefix(PREFIX);
    app.enableVersioning({ type: VersioningType.URI, defaultVersion: '1' });
  }
}
