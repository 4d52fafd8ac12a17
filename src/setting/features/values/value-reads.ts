import { hash } from 'node:crypto';
import { Inject, Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { DEFINITION, EFFECTIVE_SETTING } from '../../../contract/features/values';
import type { DomainState } from '../../engine/read/domain-state';
import { stateWithRoom } from '../../engine/read/state-with-room';
import { SettingValidatorRegistry } from '../../engine/registry/setting-validator.registry';
import { GLOBAL, type Level } from '../../model/level';
import { SettingError } from '../../model/setting-error';
import { ORDINARY_BYTES } from '../../support/byte-budget';
import { inPieces, jsonParts } from '../../support/json-pieces';
import { OwnAnswer, type RestCall, SENT } from '../../transport/call';
import { toJson } from '../../transport/http/json-answers';
import { hasVersion } from '../../transport/http/platform';
import { asJson } from '../../transport/rest/rest-server';
import { definitionAnswers } from './definition-answers';
import { type CallerView, type EffectiveSetting, EffectiveSettings } from './effective-settings';

type Read = RestCall<'listValues' | 'listMyValues' | 'getValue'>;

interface Definitions {
  /** Each definition as JSON, by name. */
  answers: Map<string, string>;
  /** The same, for a caller who reads only its own settings. */
  ownAnswers: Map<string, string>;
  /** The fingerprint changes when a deploy changes the answer for the same rows. */
  fingerprint: string;
}

/** A cache may keep an answer, and must ask before each use: the values may have changed, or the right to see them. */
const REVALIDATE = 'private, no-cache';

/** Serves the values in force over REST, with an ETag that is worked out without reading any value. */
@Injectable()
export class ValueReads {
  private known: Definitions | undefined;
  /** ETags by their inputs, and short single answers by ETag and name. */
  private readonly recent = new LRUCache<string, string>({
    max: 10_000,
    maxSize: 4 * 1024 * 1024,
    sizeCalculation: (text, key) => text.length + key.length,
  });

  constructor(
    @Inject(EffectiveSettings) private readonly effective: EffectiveSettings,
    @Inject(SettingValidatorRegistry) private readonly registry: SettingValidatorRegistry,
  ) {}

  async all(call: RestCall<'listMyValues'>, level: Level | 'mine' | undefined): Promise<OwnAnswer> {
    const { effective } = this;
    const view = effective.viewFor(call.caller, level);
    const state = await this.stateFor(call, view, call.input.names);
    const etag = this.makeEtag(view, state);
    if (isUnchanged(call, etag)) return SENT;
    const names = await effective.names(view, state, call.input.names);
    const partsOf = (name: string): Iterable<string> => this.partsOf(view, state, name);
    function* parts(): Generator<string> {
      yield `{"revision":${state.revision},"items":[`;
      for (const [n, name] of names.entries()) {
        if (n > 0) yield ',';
        yield* partsOf(name);
      }
      yield ']}';
    }
    asJson(call.reply, REVALIDATE);
    return new OwnAnswer(inPieces(parts()));
  }

  async one(call: RestCall<'getValue'>): Promise<OwnAnswer> {
    const { reply } = call;
    const { name } = call.input;
    const view = this.effective.viewFor(call.caller, call.level);
    let state = await this.effective.loadState(view.caller, call.input.minRevision);
    // The privilege is checked after the load, as the load may bring a privilege that another build has just recorded.
    this.registry.definitions.access.requireRead(view.caller, name);
    let etag = this.makeEtag(view, state);
    let json = this.recent.get(etag + name);
    if (json === undefined) {
      const isShort = this.effective.estimateBytes(view, state, [name]) <= ORDINARY_BYTES;
      if (!isShort) etag = this.makeEtag(view, (state = await this.stateFor(call, view, [name])));
      if (!this.effective.has(view, state, name))
        throw new SettingError(
          'NOT_FOUND',
          `There is no ${view.at === GLOBAL ? 'global ' : ''}setting ${JSON.stringify(name)}.`,
        );
      if (isShort) this.recent.set(etag + name, (json = [...this.partsOf(view, state, name)].join('')));
    }
    if (isUnchanged(call, etag)) return SENT;
    asJson(reply, REVALIDATE);
    if (json === undefined) return new OwnAnswer(inPieces(this.partsOf(view, state, name)));
    reply.send(json);
    return SENT;
  }

  /** A client that has this version already gets no body, and so needs no room. */
  private stateFor(call: Read, view: CallerView, names: readonly string[] | null | undefined): Promise<DomainState> {
    return stateWithRoom(
      () => this.effective.loadState(view.caller, call.input.minRevision),
      (state) =>
        hasVersion(call.request, this.makeEtag(view, state)) ? 0 : this.effective.estimateBytes(view, state, names),
      call.room,
    );
  }

  private partsOf(view: CallerView, state: DomainState, name: string): Iterable<string> {
    const { answers, ownAnswers } = this.definitions;
    const setting = this.effective.setting(view, state, name, { withTypedValues: true, withOverrideCounts: true });
    return settingParts(setting, (view.caller.readsOwnOnly ? ownAnswers : answers).get(name));
  }

  /** Makes the ETag from all that an answer depends on, apart from its URL. That includes the caller, as several users may share one browser. */
  private makeEtag({ caller, at }: CallerView, state: DomainState): string {
    const { version } = this.registry.definitions.recorded;
    const heads = [state.domainId, state.revision, state.stamp, state.global.stamp, version];
    const levels = typeof at === 'string' ? [at, caller.owns(at)] : [...at.values()];
    const basis = JSON.stringify([heads, levels, caller.target.level, caller.actor.privileges]);
    let etag = this.recent.get(basis);
    if (!etag) this.recent.set(basis, (etag = `"${state.revision}-${digest([this.definitions.fingerprint, basis])}"`));
    return etag;
  }

  /** The definitions are prepared on first use, when every feature has registered. */
  private get definitions(): Definitions {
    if (this.known) return this.known;
    const { definitions } = this.registry;
    const asJsonText = (ownOnly: boolean): Map<string, string> => {
      const all = definitionAnswers(definitions, ownOnly).values();
      return new Map(Array.from(all, (answer) => [answer.name, JSON.stringify(toJson(DEFINITION, answer))]));
    };
    const [answers, ownAnswers] = [asJsonText(false), asJsonText(true)];
    const rest = definitions.all.map(({ definition, description, defaultText, data }) => [
      [definition.category, description, definition.privileges],
      [defaultText !== undefined, data.rules.map(({ code }) => code)],
    ]);
    const fingerprint = digest([EFFECTIVE_SETTING, [...answers.values()], rest]);
    return (this.known = { answers, ownAnswers, fingerprint });
  }
}

function settingParts(fields: EffectiveSetting, definition = 'null'): Iterable<string> {
  if ((fields.value?.length ?? 0) + (fields.inheritedValue?.length ?? 0) <= ORDINARY_BYTES)
    return [`${JSON.stringify(fields).slice(0, -1)},"definition":${definition}}`];
  // A parsed value takes many times the memory of its text, so it is turned into text now, and is not kept while a slow client reads.
  const { typedValue, ...rest } = fields;
  const typed = typeof typedValue === 'object' ? [JSON.stringify(typedValue)] : jsonParts(typedValue);
  return longSetting(rest, typed, definition);
}

function* longSetting(fields: object, typedValue: Iterable<string>, definition: string): Generator<string> {
  yield `{"definition":${definition},"typedValue":`;
  yield* typedValue;
  for (const [key, value] of Object.entries(fields)) {
    yield `,"${key}":`;
    yield* jsonParts(value);
  }
  yield '}';
}

/** Sets the ETag, and answers with 304 if the client has that version. */
function isUnchanged({ request, reply }: Read, etag: string): boolean {
  reply.header('etag', etag);
  if (!hasVersion(request, etag)) return false;
  reply.status(304).header('cache-control', REVALIDATE).send();
  return true;
}

function digest(data: unknown): string {
  return hash('sha256', JSON.stringify(data), 'base64url').slice(0, 22);
}
