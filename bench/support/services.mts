import { type GrpcObject, loadPackageDefinition, type ServiceClientConstructor } from '@grpc/grpc-js';
import { loadServices } from '#libs/infra/contract';

type Services = Record<'CheckService' | 'CommandService', ServiceClientConstructor>;

export const { CheckService, CommandService } = (loadPackageDefinition(loadServices()).hallpass as GrpcObject)
  .v1 as Services;
