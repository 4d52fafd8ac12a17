import { type ArgumentsHost, Catch, type ExceptionFilter } from '@nestjs/common';
import { SettingError } from '../core/setting-error';
import { hangUpSoon, type HttpReply, type HttpRequest, rawOf } from './platform';

@Catch(SettingError)
export class RefusalFilter implements ExceptionFilter {
  catch(error: SettingError, host: ArgumentsHost): void {
    const { code, message, violations } = error;
    const http = host.switchToHttp();
    const statusCode = ['MAXSIZE', 'LIMIT'].includes(violations[0]?.code ?? '') ? 413 : error.getStatus();
    const reply = http.getResponse<HttpReply>();
    hangUpSoon(rawOf(http.getRequest<HttpRequest>()), reply);
    reply.status(statusCode).send({ statusCode, code, message, violations });
  }
}
