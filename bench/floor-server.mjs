// Nest and Apollo on Fastify, with a resolver and a controller that do nothing: what the stack costs before any setting is read.
import { project } from './support.mjs';

project('reflect-metadata');
const { Args, Field, GraphQLModule, ObjectType, Query, Resolver } = project('@nestjs/graphql');

class Setting {}
for (const field of ['name', 'value']) Field(() => String)(Setting.prototype, field);
ObjectType()(Setting);

class Constant {
  setting(name) {
    return { name, value: '1' };
  }
}
Reflect.defineMetadata('design:paramtypes', [String], Constant.prototype, 'setting');
Args('name', { type: () => String })(Constant.prototype, 'setting', 0);
Query(() => Setting)(Constant.prototype, 'setting', Object.getOwnPropertyDescriptor(Constant.prototype, 'setting'));
Resolver()(Constant);

const { Controller, Get } = project('@nestjs/common');

class ConstantController {
  value() {
    return { name: 'constant', value: '1' };
  }
}
Get(':name')(
  ConstantController.prototype,
  'value',
  Object.getOwnPropertyDescriptor(ConstantController.prototype, 'value'),
);
Controller('settings/api/values')(ConstantController);

const imports = [GraphQLModule.forRoot({ driver: project('@nestjs/apollo').ApolloDriver, autoSchemaFile: true })];
const app = await project('@nestjs/core').NestFactory.create(
  { module: class Floor {}, imports, providers: [Constant], controllers: [ConstantController] },
  new (project('@nestjs/platform-fastify').FastifyAdapter)(),
  { logger: ['error'] },
);
await app.listen(0, '127.0.0.1');
process.send({ url: `${await app.getUrl()}/graphql` });
