import { ConsoleLogger, type LogLevel } from '@nestjs/common';

/** Logs to standard error, so that a command's output stays clean, and leaves out Nest's start-up chatter. */
export class CliLogger extends ConsoleLogger {
  constructor() {
    super({ logLevels: ['fatal', 'error', 'warn'], colors: process.stderr.isTTY === true });
  }

  protected override printMessages(
    messages: unknown[],
    context?: string,
    level?: LogLevel,
    _stream?: string,
    stack?: unknown,
  ): void {
    // A failed start is reported once, in one line, by the command itself.
    if (context !== 'ExceptionHandler') super.printMessages(messages, context, level, 'stderr', stack);
  }
}
