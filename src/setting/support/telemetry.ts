import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import type { Attributes, Counter, Histogram, MeterProvider, Span, Tracer } from '@opentelemetry/api';
import type { Caller } from '../model/caller';
import { SettingError } from '../model/setting-error';

type OpenTelemetry = typeof import('@opentelemetry/api');

export interface WriteOutcome {
  outcome: 'saved' | 'unchanged' | 'dry_run';
  revision: number;
  changes: number;
}

export interface Gauges {
  queuedWrites(): number;
  cacheAgeMs(): number;
}

const SCOPE = 'nestjs-setting-base';
const SECONDS = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30];
/** `SpanStatusCode.ERROR`. */
const ERROR = 2;

/** Records spans and metrics if the host has @opentelemetry/api. It records no message and no exception, as those may quote a value. */
@Injectable()
export class Telemetry implements OnApplicationBootstrap {
  private running: { api: OpenTelemetry; gauges: Gauges } | undefined;
  private provider: MeterProvider | undefined;
  private instruments: { tracer: Tracer; writes: Counter; durations: Histogram } | undefined;
  private stopObserving: (() => void) | undefined;

  start(gauges: Gauges): void {
    const api = loadApi();
    this.running = api && { api, gauges };
    this.followProvider();
  }

  onApplicationBootstrap(): void {
    this.followProvider();
  }

  stop(): void {
    this.running = undefined;
    this.stopObserving?.();
  }

  write<T>(caller: Caller, write: () => Promise<T>, outcomeOf: (result: T) => WriteOutcome): Promise<T> {
    this.followProvider();
    if (!this.instruments) return write();
    const { tracer, writes, durations } = this.instruments;
    const start = performance.now();
    const end = (span: Span, attributes: Attributes): void => {
      writes.add(1, attributes);
      durations.record((performance.now() - start) / 1000, attributes);
      endSpan(span, attributes);
    };
    return tracer.startActiveSpan(
      'setting.write',
      { attributes: { 'setting.domain': caller.domainId } },
      async (span) => {
        try {
          const result = await write();
          const { outcome, revision, changes } = outcomeOf(result);
          end(span.setAttributes({ 'setting.revision': revision, 'setting.changes': changes }), {
            'setting.outcome': outcome,
          });
          return result;
        } catch (error) {
          const known = error instanceof SettingError;
          end(span, {
            'setting.outcome': known && error.getStatus() < 500 ? 'refused' : 'failed',
            'error.type': known ? error.code : '_OTHER',
          });
          throw error;
        }
      },
    );
  }

  validator<T>(
    { label, name }: { label: string; name: string | null },
    call: () => Promise<T>,
    outcomeOf: (result: T) => 'passed' | 'refused' | 'failed',
  ): Promise<T> {
    if (!this.instruments) return call();
    const attributes = { 'setting.validator': label, 'setting.name': name ?? undefined };
    return this.instruments.tracer.startActiveSpan('setting.validator', { attributes }, async (span) => {
      let outcome = 'failed';
      try {
        const result = await call();
        outcome = outcomeOf(result);
        return result;
      } finally {
        endSpan(span, { 'setting.outcome': outcome });
      }
    });
  }

  /** An instrument that was made before the host started its SDK stays a no-op, so a new provider gets new instruments. */
  private followProvider(): void {
    if (!this.running) return;
    const { api, gauges } = this.running;
    if (this.provider === api.metrics.getMeterProvider()) return;
    this.provider = api.metrics.getMeterProvider();
    this.stopObserving?.();
    const meter = api.metrics.getMeter(SCOPE);
    this.instruments = {
      tracer: api.trace.getTracer(SCOPE),
      writes: meter.createCounter('setting.writes', { unit: '{write}', description: 'Writes, by outcome.' }),
      durations: meter.createHistogram('setting.write.duration', {
        unit: 's',
        description: 'A write, with its wait in the queue.',
        advice: { explicitBucketBoundaries: SECONDS },
      }),
    };
    const queue = meter.createObservableGauge('setting.queue.length', {
      unit: '{write}',
      description: 'Writes that wait for their turn.',
    });
    const age = meter.createObservableGauge('setting.cache.age', {
      unit: 's',
      description: 'How long ago every cached value was last known to be current.',
    });
    const observe: Parameters<typeof meter.addBatchObservableCallback>[0] = (result) => {
      result.observe(queue, gauges.queuedWrites());
      result.observe(age, gauges.cacheAgeMs() / 1000);
    };
    meter.addBatchObservableCallback(observe, [queue, age]);
    this.stopObserving = () => meter.removeBatchObservableCallback(observe, [queue, age]);
  }
}

/** A refused write is expected, so only a failure marks its span as an error. */
function endSpan(span: Span, attributes: Attributes): void {
  if (attributes['setting.outcome'] === 'failed') span.setStatus({ code: ERROR });
  span.setAttributes(attributes).end();
}

function loadApi(): OpenTelemetry | undefined {
  try {
    return require('@opentelemetry/api') as OpenTelemetry;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'MODULE_NOT_FOUND') return undefined;
    throw error;
  }
}
