import {
  type ArgumentsHost,
  Catch,
  type ExceptionFilter,
  ForbiddenException,
  type HttpException,
  UnauthorizedException,
} from '@nestjs/common';
import { SettingError } from '../../model/setting-error';
import { SIGN_IN_CHALLENGE, signInError } from '../auth/sign-in-errors';
import { extensionsJson } from './json-answers';
import { hangUpSoon, type HttpReply, type HttpRequest, nodeRequest } from './platform';

// These filters give the refusals of our routes one form, whatever filters the host has.

/** This filter also catches a global guard's refusal, so that the answer has the form that the OpenAPI document promises. */
@Catch(SettingError, UnauthorizedException, ForbiddenException)
export class RestRefusalFilter implements ExceptionFilter {
  catch(thrown: HttpException, host: ArgumentsHost): void {
    const error = signInError(thrown, 'A guard');
    sendRefusal(error, error.getStatus(), host);
  }
}

@Catch(SettingError)
export class MediaRefusalFilter implements ExceptionFilter {
  catch(error: SettingError, host: ArgumentsHost): void {
    sendRefusal(error, ['MAXSIZE', 'LIMIT'].includes(error.violations[0]?.code ?? '') ? 413 : error.getStatus(), host);
  }
}

function sendRefusal(error: SettingError, statusCode: number, host: ArgumentsHost): void {
  const http = host.switchToHttp();
  const reply = http.getResponse<HttpReply>();
  hangUpSoon(nodeRequest(http.getRequest<HttpRequest>()), reply);
  if (statusCode === 401 && !reply.getHeader('www-authenticate')) reply.header('www-authenticate', SIGN_IN_CHALLENGE);
  // A shared cache may keep a 404 unless a header forbids it, and would then give one tenant's answer to the next tenant.
  reply
    .header('cache-control', 'no-store')
    .status(statusCode)
    .send({ ...(error.getResponse() as object), statusCode, ...extensionsJson(error) });
}
