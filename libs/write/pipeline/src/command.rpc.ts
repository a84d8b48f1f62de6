import { Injectable } from '@nestjs/common';
import type { ExecuteInput, ExecuteResponse } from '#libs/infra/contract';
import { CommandType } from '#libs/policy/domain';
import { located, splitRef } from '#libs/shared/kernel';
import { type Call, type Caller, requireScope, requireUnbound, Rpc } from '#libs/infra/transport';
import { type Batch, labelOf, parseBatch } from './batch.js';
import { Pipeline } from './pipeline.js';

function assertKeyMaySend({ origin: { actor }, commands }: Batch, caller: Caller): void {
  requireScope(caller, actor === undefined ? 'sync' : 'command');
  if (splitRef(actor ?? '').type === 'system_admin') requireUnbound(caller, 'act as a system admin');
  for (const [index, command] of commands.entries()) {
    if (!CommandType.of(command).level) continue;
    try {
      requireUnbound(caller, 'change the platform');
      requireScope(caller, 'admin');
    } catch (error) {
      throw located(labelOf(command, index), error);
    }
  }
}

@Injectable()
export class CommandRpc {
  constructor(private readonly pipeline: Pipeline) {}

  @Rpc('CommandService.Execute', { path: '/v1/commands', scopes: ['command', 'sync'] })
  execute(request: ExecuteInput, { caller }: Call): Promise<ExecuteResponse> {
    const batch = parseBatch(request, caller.keyId);
    assertKeyMaySend(batch, caller);
    return this.pipeline.execute(batch);
  }
}
