import { type ArgumentsHost, Catch, type ExceptionFilter } from '@nestjs/common';
import { SettingError } from '../core/setting-error';
import { hangUpSoon, type HttpReply, type HttpRequest, rawOf } from './platform';

/** Gives the refusals of our routes one form, whatever filters the host has. */
@Catch(SettingError)
export class RefusalFilter implements ExceptionFilter {
  catch(error: SettingError, host: ArgumentsHost): void {
    const http = host.switchToHttp();
    const reply = http.getResponse<HttpReply>();
    const statusCode = this.statusOf(error);
    hangUpSoon(rawOf(http.getRequest<HttpRequest>()), reply);
    reply.status(statusCode).send({ ...(error.getResponse() as object), statusCode });
  }

  protected statusOf(error: SettingError): number {
    return error.getStatus();
  }
}

@Catch(SettingError)
export class MediaRefusalFilter extends RefusalFilter {
  protected override statusOf(error: SettingError): number {
    return ['MAXSIZE', 'LIMIT'].includes(error.violations[0]?.code ?? '') ? 413 : error.getStatus();
  }
}
