import { Injectable, Module } from '@nestjs/common';
import { AuthGuard, PassportModule, PassportStrategy } from '@nestjs/passport';
import jwt from 'jsonwebtoken';
import { ExtractJwt, Strategy } from 'passport-jwt';
import type { SettingIdentifyInput } from '../../src';
import { ADMIN } from './client';

// Sign-in as Nest's own guide sets it up, with nothing added for GraphQL or for the settings.

export const SECRET = 'a-secret-for-passport-that-is-long-enough';

@Injectable()
class JwtStrategy extends PassportStrategy(Strategy) {
  constructor() {
    super({ jwtFromRequest: ExtractJwt.fromAuthHeaderAsBearerToken(), secretOrKey: SECRET });
  }

  validate({ sub, tenant, privileges }: any) {
    return { id: sub, tenantId: tenant, privileges };
  }
}

@Injectable()
export class JwtAuthGuard extends AuthGuard('jwt') {}

@Module({ imports: [PassportModule.register({ defaultStrategy: 'jwt' })], providers: [JwtStrategy] })
export class AuthModule {}

export const identifyUser = ({ request: { user } }: SettingIdentifyInput) =>
  user && { domain: { id: user.tenantId }, user, privileges: user.privileges };

export const tokenOf = (tenant: string, expiresIn = 60, secret = SECRET) =>
  jwt.sign({ sub: 'ada', tenant, privileges: ADMIN }, secret, { expiresIn });

export const bearer = (token: string) => ({ authorization: `Bearer ${token}` });

const [header, , signature] = tokenOf('acme').split('.');

export const BAD_TOKENS = {
  expired: tokenOf('acme', -1),
  forged: tokenOf('acme', 60, 'another secret'),
  unsigned: jwt.sign({ sub: 'ada', tenant: 'acme', privileges: ADMIN }, null, { algorithm: 'none' }),
  early: jwt.sign({}, SECRET, { notBefore: 3600 }),
  garbled: `${header}.${Buffer.from('{no json').toString('base64url')}.${signature}`,
  malformed: 'abc',
};
