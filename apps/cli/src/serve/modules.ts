import type { Type } from '@nestjs/common';
import { CheckServiceModule } from '#apps/check-service';
import { CommandServiceModule } from '#apps/command-service';
import { ProjectorModule } from '#apps/projector';
import type { Role } from '#libs/shared/settings';

export const MODULES: Record<Role, Type[]> = {
  all: [CommandServiceModule, ProjectorModule, CheckServiceModule],
  command: [CommandServiceModule],
  projector: [ProjectorModule],
  check: [CheckServiceModule],
};
