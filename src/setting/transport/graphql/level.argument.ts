import { Args } from '@nestjs/graphql';
import { LevelArgument } from './graphql-types';

/** The argument `level`. Give its value to `requestedLevel`. */
export const LevelArg = (): ParameterDecorator => Args('level', { type: () => LevelArgument, nullable: true });
