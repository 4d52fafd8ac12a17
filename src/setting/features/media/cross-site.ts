import { SettingError } from '../../model/setting-error';
import { type HttpReply, type HttpRequest, nodeRequest } from '../../transport/http/platform';
import { sentContentType } from '../../transport/http/unparsed-bodies';

/** With one of these content types, or with none, a browser sends a POST and its cookies without a preflight. */
const SIMPLE_TYPE = /^\s*(text\/plain|application\/x-www-form-urlencoded|multipart\/form-data|)\s*(;|$)/;

/** Refuses a request that a foreign page can send without a preflight. A route that takes any content type needs this. */
export function refuseForeignPage(request: HttpRequest, reply: HttpReply): void {
  const { origin, cookie, authorization = '' } = request.headers;
  if (
    !isForeign(request) ||
    !SIMPLE_TYPE.test(sentContentType(nodeRequest(request))) ||
    /^Bearer /i.test(authorization)
  )
    return;
  // The host's CORS handling has run. Where that admits the page, a preflight would have passed too.
  const allowed = reply.getHeader('access-control-allow-origin');
  if (allowed === '*' ? !cookie && !authorization : allowed !== undefined && allowed === origin) return;
  throw new SettingError(
    'FORBIDDEN',
    'A page of another origin must upload with the content type application/octet-stream.',
  );
}

/** Whether a page of another origin sent the request. Browsers send `Sec-Fetch-Site` over HTTPS only, so `Origin` is the fallback. */
function isForeign({ headers }: HttpRequest): boolean {
  const { origin, 'sec-fetch-site': site } = headers;
  if (site !== undefined) return site !== 'same-origin' && site !== 'none';
  const hosts = [headers.host, headers[':authority'], headers['x-forwarded-host']];
  return origin !== undefined && !hosts.includes(origin.replace(/^\w+:\/\//, ''));
}
