import { context, metrics, SpanStatusCode, trace } from '@opentelemetry/api';
import { AsyncLocalStorageContextManager } from '@opentelemetry/context-async-hooks';
import { MeterProvider, MetricReader } from '@opentelemetry/sdk-metrics';
import { BasicTracerProvider, InMemorySpanExporter, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-base';
import { expect, it } from 'vitest';
import { defineSetting, s } from '../../src';
import { cleanUp } from '../support/cleanup';
import { startHost } from '../support/host';

const acme = { domain: 'acme' };

class Reader extends MetricReader {
  async onForceFlush() {}
  async onShutdown() {}
}

function startSdk() {
  const [exporter, reader] = [new InMemorySpanExporter(), new Reader()];
  trace.setGlobalTracerProvider(new BasicTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }));
  metrics.setGlobalMeterProvider(new MeterProvider({ readers: [reader] }));
  context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());
  cleanUp(() => [trace, metrics, context].forEach((api) => api.disable()));
  const spans = (name: string) => exporter.getFinishedSpans().filter((span) => span.name === name);
  const points = async (name: string) =>
    (await reader.collect()).resourceMetrics.scopeMetrics
      .flatMap((scope) => scope.metrics)
      .flatMap(({ descriptor, dataPoints }): any[] => (descriptor.name === name ? dataPoints : []));
  return { spans, points };
}

async function start() {
  const sdk = startSdk();
  const gate = { opened: Promise.resolve() };
  const host = await startHost({
    settings: [defineSetting({ name: 'limit', schema: s.integer().max(100) })],
    register: (registry) =>
      registry.registerValidator('code', async function knownCode({ value }) {
        await gate.opened;
        trace.getTracer('host').startSpan('lookup').end();
        if (value === 'boom-value') throw new Error(`Cannot check ${value}`);
        return { valid: value !== 'bad-value', error: `${value} is not known` };
      }),
  });
  return { ...host, ...sdk, gate };
}

it("puts each write under its caller's span, and each validator under its write, where writes share a commit", async () => {
  const { settings, spans } = await start();
  await Promise.all(
    ['a', 'b', 'c'].map((value) =>
      trace
        .getTracer('host')
        .startActiveSpan('request', (span) => settings.set('code', value, acme).finally(() => span.end())),
    ),
  );
  const chain = ['request', 'setting.write', 'setting.validator', 'lookup'];
  for (const [depth, name] of chain.slice(1).entries()) {
    const parents = new Set(spans(name).map((span) => span.parentSpanContext?.spanId));
    expect([parents.size, parents]).toEqual([
      3,
      new Set(spans(chain[depth]!).map((span) => span.spanContext().spanId)),
    ]);
  }
  expect(spans('setting.write')[0]!.attributes).toEqual({
    'setting.domain': 'acme',
    'setting.outcome': 'saved',
    'setting.revision': 1,
    'setting.changes': 1,
  });
  expect(spans('setting.validator')[0]!.attributes).toEqual({
    'setting.validator': expect.stringContaining('knownCode'),
    'setting.name': 'code',
    'setting.outcome': 'passed',
  });
});

it('tells outcomes apart, and carries no value', async () => {
  const { client: newClient, spans, points } = await start();
  const client = newClient();
  for (const value of ['good-value', 'good-value', 'bad-value', 'boom-value'])
    await client.set('code', value).catch(() => undefined);
  await client.apply([{ name: 'limit', value: '5' }], { dryRun: true, comment: 'comment-value' });

  const outcomes = ['saved', 'unchanged', 'refused', 'failed', 'dry_run'];
  const outcomeOf = ({ attributes }: any) => attributes['setting.outcome'];
  expect(spans('setting.write').map(outcomeOf)).toEqual(outcomes);
  expect(spans('setting.write').map(({ status }) => status.code === SpanStatusCode.ERROR)).toEqual(
    outcomes.map((it) => it === 'failed'),
  );
  expect(spans('setting.validator').map(outcomeOf)).toEqual(['passed', 'refused', 'failed']);
  const counted = await points('setting.writes');
  expect(counted.map((point) => [outcomeOf(point), point.value])).toEqual(outcomes.map((outcome) => [outcome, 1]));
  expect((await points('setting.write.duration')).map(outcomeOf)).toEqual(outcomes);

  const told = [...spans('setting.write'), ...spans('setting.validator')].map(({ attributes, events, status }) => [
    attributes,
    events,
    status,
  ]);
  expect(JSON.stringify([told, counted])).not.toContain('-value');
});

it("measures the queue and the cache's age", async () => {
  const { settings, points, gate } = await start();
  const valueOf = async (name: string) => (await points(name))[0].value;
  let open!: () => void;
  gate.opened = new Promise((resolve) => (open = resolve));
  const writes = Promise.all(['a', 'b', 'c'].map((value) => settings.set('code', value, acme)));
  await expect.poll(() => valueOf('setting.queue.length')).toBe(2);
  open();
  await writes;
  expect(await valueOf('setting.queue.length')).toBe(0);
  await expect
    .poll(async () => Math.abs((await valueOf('setting.cache.age')) * 1000 - settings.status().ageMs))
    .toBeLessThan(50);
  await expect.poll(() => valueOf('setting.cache.age')).toBeGreaterThan(0.1);
});

it("reports to an SDK that starts in a hook of the application's, and stops measuring at the shutdown", async () => {
  let sdk!: ReturnType<typeof startSdk>;
  const host = await startHost({
    providers: [{ provide: 'SDK', useValue: { onModuleInit: () => (sdk = startSdk()) } }],
  });
  expect(await sdk.points('setting.cache.age')).toHaveLength(1);
  await host.settings.set('a', '1', acme);
  expect([sdk.spans('setting.write').length, (await sdk.points('setting.writes'))[0].value]).toEqual([1, 1]);
  // The SDK repeats the last value of a gauge that is no longer observed.
  const [{ value }] = await sdk.points('setting.cache.age');
  await host.close();
  expect(await sdk.points('setting.cache.age')).toMatchObject([{ value }]);
});

it('reports to an SDK that starts after the application, from the next write on', async () => {
  const { settings } = await startHost();
  const { spans, points } = startSdk();
  await settings.set('a', '1', acme);
  const found = [spans('setting.write'), await points('setting.writes'), await points('setting.queue.length')];
  expect(found.map(({ length }) => length)).toEqual([1, 1, 1]);
});
