import { type ArgumentsHost, Catch, type ExceptionFilter } from '@nestjs/common';
import { SettingError, type SettingErrorCode } from '../core/setting-error';
import { hangUpSoon, type HttpReply, type HttpRequest, rawOf } from './platform';

const STATUSES: Record<SettingErrorCode, number> = {
  BAD_USER_INPUT: 400,
  UNAUTHENTICATED: 401,
  FORBIDDEN: 403,
  NOT_FOUND: 404,
  CONFLICT: 409,
  INTERNAL_SERVER_ERROR: 500,
  SERVICE_UNAVAILABLE: 503,
};

@Catch(SettingError)
export class RefusalFilter implements ExceptionFilter {
  catch({ code, message, violations }: SettingError, host: ArgumentsHost): void {
    const http = host.switchToHttp();
    const statusCode = ['MAXSIZE', 'LIMIT'].includes(violations[0]?.code ?? '') ? 413 : STATUSES[code];
    const reply = http.getResponse<HttpReply>();
    hangUpSoon(rawOf(http.getRequest<HttpRequest>()), reply);
    reply.status(statusCode).send({ statusCode, code, message, violations });
  }
}
