import { hash } from 'node:crypto';
import { Inject, Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { definitionAnswers } from '../../api/definition-answers';
import { GLOBAL, type Level } from '../../core/level';
import { SettingError } from '../../core/setting-error';
import type { DomainState } from '../../read/domain-state';
import { type CallerView, type EffectiveSetting, EffectiveSettings } from '../../read/effective-settings';
import { SettingValidatorRegistry } from '../../registry/setting-validator.registry';
import { EFFECTIVE_SETTING } from '../openapi/answer-schemas';
import { hasVersion } from '../platform';
import { type RestCall, sendJson } from './rest-call';

type Read = RestCall<{ names?: string[]; minRevision?: number }>;

interface Definitions {
  /** Each as JSON, by name. */
  answers: Map<string, string>;
  /** The same, for a caller who reads only its own settings. */
  ownAnswers: Map<string, string>;
  /** It changes when a deploy changes what the same rows would be answered with. */
  fingerprint: string;
}

/** A cache may keep an answer, and must ask before each use: the values may have changed, or the right to see them. */
const REVALIDATE = 'private, no-cache';

/** The values in force, with an ETag that is worked out without looking at any of them. */
@Injectable()
export class ValueReads {
  private known: Definitions | undefined;
  /** ETags by their inputs, and single answers by ETag and name: counting a setting's overrides visits every level. */
  private readonly recent = new LRUCache<string, string>({
    max: 10_000,
    maxSize: 4 * 1024 * 1024,
    sizeCalculation: (text, key) => text.length + key.length,
  });

  constructor(
    @Inject(EffectiveSettings) private readonly effective: EffectiveSettings,
    @Inject(SettingValidatorRegistry) private readonly registry: SettingValidatorRegistry,
  ) {}

  async all(call: Read, level: Level | 'mine' | undefined): Promise<void> {
    const view = this.effective.viewOf(call.caller, level);
    const state = await this.effective.stateOf(view.caller, call.input.minRevision);
    answer(call, this.etagOf(view, state), () => {
      const items = this.list(view, state, call.input.names);
      return `{"revision":${state.revision},"items":[${items.join()}]}`;
    });
  }

  async one(call: Read): Promise<void> {
    const { name } = call;
    const view = this.effective.viewOf(call.caller, call.level);
    const state = await this.effective.stateOf(view.caller, call.input.minRevision);
    // After the load, which may bring a newly recorded privilege.
    this.registry.definitions.access.requireRead(view.caller, name);
    const etag = this.etagOf(view, state);
    const json = this.remembered(etag + name, () => {
      const [setting] = this.list(view, state, [name]);
      if (setting) return setting;
      throw new SettingError(
        'NOT_FOUND',
        `There is no ${view.at === GLOBAL ? 'global ' : ''}setting ${JSON.stringify(name)}.`,
      );
    });
    answer(call, etag, () => json);
  }

  /** Each as JSON. */
  private list(view: CallerView, state: DomainState, names: string[] | undefined): string[] {
    const { answers, ownAnswers } = this.definitions;
    return this.effective
      .list(view, state, { names, withTypedValues: true, withOverrideCounts: true })
      .map((setting) => jsonOf(setting, (view.caller.readsOwnOnly ? ownAnswers : answers).get(setting.name)));
  }

  /** From all that an answer depends on, apart from its address. One browser may serve several callers in turn. */
  private etagOf({ caller, at }: CallerView, state: DomainState): string {
    const { version } = this.registry.definitions.recorded;
    const heads = [state.domainId, state.revision, state.stamp, state.global.stamp, version];
    const levels = typeof at === 'string' ? [at, caller.owns(at)] : [...at.values()];
    const basis = JSON.stringify([heads, levels, caller.level, caller.privileges]);
    return this.remembered(basis, () => `"${state.revision}-${digestOf([this.definitions.fingerprint, basis])}"`);
  }

  private remembered(key: string, make: () => string): string {
    let text = this.recent.get(key);
    if (text === undefined) this.recent.set(key, (text = make()));
    return text;
  }

  /** On first use, when every feature has registered. */
  private get definitions(): Definitions {
    if (this.known) return this.known;
    const { definitions } = this.registry;
    const [answers, ownAnswers] = [false, true].map(
      (ownOnly) =>
        new Map(
          Array.from(definitionAnswers(definitions, ownOnly), ([name, answer]) => [
            name,
            JSON.stringify({ ...answer, schema: JSON.parse(answer.schema) as unknown }),
          ]),
        ),
    ) as [Map<string, string>, Map<string, string>];
    const rest = definitions.all.map(({ definition, description, defaultText, data }) => [
      [definition.category, description, definition.privileges],
      [defaultText !== undefined, data.rules.map(({ code }) => code)],
    ]);
    return (this.known = {
      answers,
      ownAnswers,
      fingerprint: digestOf([EFFECTIVE_SETTING, [...answers.values()], rest]),
    });
  }
}

function jsonOf(setting: EffectiveSetting, definition = 'null'): string {
  setting.typedValue ??= null;
  const fields = Object.assign(setting, {
    description: setting.description ?? null,
    value: setting.value ?? null,
    inheritedValue: setting.inheritedValue ?? null,
  });
  return `${JSON.stringify(fields).slice(0, -1)},"definition":${definition}}`;
}

function answer({ request, reply }: Read, etag: string, json: () => string): void {
  reply.header('etag', etag);
  if (hasVersion(request, etag)) reply.status(304).header('cache-control', REVALIDATE).send();
  else sendJson(reply, json(), REVALIDATE);
}

function digestOf(data: unknown): string {
  return hash('sha256', JSON.stringify(data), 'base64url').slice(0, 22);
}
