import { hash } from 'node:crypto';
import { Inject, Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { definitionAnswers } from '../../api/definition-answers';
import type { Caller } from '../../core/caller';
import type { Level } from '../../core/level';
import { SettingError } from '../../core/setting-error';
import type { DomainState } from '../../read/domain-state';
import { type EffectiveSetting, EffectiveSettings } from '../../read/effective-settings';
import { SettingValidatorRegistry } from '../../registry/setting-validator.registry';
import { EFFECTIVE_SETTING } from '../openapi/answer-schemas';
import { hasVersion } from '../platform';
import { type RestCall, sendJson } from './rest-call';

type Read = RestCall<{ names?: string[]; minRevision?: number }>;

interface Definitions {
  /** Each as JSON, by name. */
  answers: Map<string, string>;
  /** It changes when a deploy changes what the same rows would be answered with. */
  fingerprint: string;
}

/** A cache may keep an answer, and must ask before each use: the values may have changed, or the right to see them. */
const REVALIDATE = 'private, no-cache';

/** The values in force, with an ETag that is worked out without looking at any of them. */
@Injectable()
export class ValueReads {
  private known: Definitions | undefined;
  /** ETags by their basis, and single answers by their ETag and name. An answer's `overrideCount` visits every partner. */
  private readonly recent = new LRUCache<string, string>({
    max: 10_000,
    maxSize: 4 * 1024 * 1024,
    sizeCalculation: (text, key) => text.length + key.length,
  });

  constructor(
    @Inject(EffectiveSettings) private readonly effective: EffectiveSettings,
    @Inject(SettingValidatorRegistry) private readonly registry: SettingValidatorRegistry,
  ) {}

  async all(call: Read): Promise<void> {
    const level = call.caller.levelFor(call.level);
    const state = await this.effective.stateOf(call.caller, call.input.minRevision);
    answer(call, this.etagOf(call.caller, state, level), () => {
      const items = this.list(call, state, level, call.input.names).map((setting) => this.jsonOf(setting));
      return `{"revision":${state.revision},"items":[${items.join()}]}`;
    });
  }

  async one(call: Read): Promise<void> {
    const { caller, name } = call;
    const level = caller.levelFor(call.level);
    const state = await this.effective.stateOf(caller, call.input.minRevision);
    // After the load, which may bring a newly recorded privilege.
    this.registry.definitions.access.requireRead(caller, name);
    const etag = this.etagOf(caller, state, level);
    const json = this.remembered(etag + name, () => {
      const [setting] = this.list(call, state, level, [name]);
      if (!setting) throw new SettingError('NOT_FOUND', `There is no setting ${JSON.stringify(name)}.`);
      return this.jsonOf(setting);
    });
    answer(call, etag, () => json);
  }

  private list({ caller }: Read, state: DomainState, level: Level, names: string[] | undefined): EffectiveSetting[] {
    return this.effective.list(caller, state, { names, level, withTypedValues: true, withOverrideCounts: true });
  }

  /** From all that an answer depends on, apart from its address. One browser may serve several callers in turn. */
  private etagOf(caller: Caller, state: DomainState, level: Level): string {
    const { version } = this.registry.definitions.recorded;
    const basis = JSON.stringify([
      state.domainId,
      state.revision,
      state.stamp,
      version,
      level,
      caller.level,
      caller.privileges,
    ]);
    return this.remembered(basis, () => `"${state.revision}-${digestOf([this.definitions.fingerprint, basis])}"`);
  }

  private remembered(key: string, make: () => string): string {
    let text = this.recent.get(key);
    if (text === undefined) this.recent.set(key, (text = make()));
    return text;
  }

  private jsonOf(setting: EffectiveSetting): string {
    setting.typedValue ??= null;
    const fields = Object.assign(setting, {
      description: setting.description ?? null,
      value: setting.value ?? null,
      inheritedValue: setting.inheritedValue ?? null,
    });
    return `${JSON.stringify(fields).slice(0, -1)},"definition":${this.definitions.answers.get(setting.name) ?? 'null'}}`;
  }

  /** On first use, when every feature has registered. */
  private get definitions(): Definitions {
    if (this.known) return this.known;
    const { definitions } = this.registry;
    const answers = new Map<string, string>();
    for (const [name, answer] of definitionAnswers(definitions)) {
      answers.set(name, JSON.stringify({ ...answer, schema: JSON.parse(answer.schema) as unknown }));
    }
    const rest = definitions.all.map(({ definition, description, defaultText, data }) => [
      [definition.category, description, definition.privileges],
      [defaultText !== undefined, data.rules.map(({ code }) => code)],
    ]);
    return (this.known = { answers, fingerprint: digestOf([EFFECTIVE_SETTING, [...answers.values()], rest]) });
  }
}

function answer({ request, reply }: Read, etag: string, json: () => string): void {
  reply.header('etag', etag);
  if (hasVersion(request, etag)) reply.status(304).header('cache-control', REVALIDATE).send();
  else sendJson(reply, json(), REVALIDATE);
}

function digestOf(data: unknown): string {
  return hash('sha256', JSON.stringify(data), 'base64url').slice(0, 22);
}
