import { randomUUID } from 'node:crypto';
import { Readable } from 'node:stream';
import { Inject, Injectable } from '@nestjs/common';
import type { MediaReference, RuleData } from '../../../rules';
import { CATALOGUE } from '../../../rules/catalogue';
import { evaluate } from '../../../rules/evaluate';
import type { Language } from '../../../rules/language';
import { isAccepted, isMedia } from '../../../rules/media';
import { fill, messageFor, translate } from '../../../rules/wording';
import { SettingConfig } from '../../config/options';
import { EffectiveValues } from '../../engine/read/effective-values';
import { reachableAmong } from '../../engine/read/media-access';
import { StateCache } from '../../engine/read/state-cache';
import type { Declared } from '../../engine/registry/declared';
import { Database } from '../../engine/store/database';
import { statementTimeout, unavailable } from '../../engine/store/database-errors';
import { readHead } from '../../engine/store/lock-domain';
import { findUploads, insertUpload, readBytes, type Upload } from '../../engine/store/media-rows';
import type { Session } from '../../engine/store/session';
import { WriteQueue } from '../../engine/write/queue/write-queue';
import type { Caller } from '../../model/caller';
import { DOMAIN, type Level } from '../../model/level';
import type { OpenedMedia } from '../../model/results';
import { SettingError, throwOnBlocker } from '../../model/setting-error';
import { toStorable } from '../../model/text';
import { type Finding, isBlocker, violationAt } from '../../model/violation';
import { Deadline } from '../../support/deadline';
import { inspect } from './inspect';

interface IncomingFile {
  setting: string;
  fileName: string;
  level?: Level;
  /** The length that the sender states, if it states one. */
  statedBytes?: number;
  chunks: Iterable<Uint8Array> | AsyncIterable<Uint8Array>;
}

/** A file is read from the database in parts of this size. */
export const CHUNK_BYTES = 256 * 1024;
/** Uploads are held in memory until they have been checked. Together they may take this many times `limits.mediaBytes`. */
const FILES_IN_MEMORY = 8;
const FILES_IN_MEMORY_PER_DOMAIN = 2;

@Injectable()
export class MediaStore {
  /** The bytes that each domain's uploads in progress hold. */
  private readonly bytesInMemory = new Map<string, number>();

  constructor(
    @Inject(SettingConfig) private readonly config: SettingConfig,
    @Inject(Database) private readonly database: Database,
    @Inject(StateCache) private readonly cache: StateCache,
    @Inject(EffectiveValues) private readonly values: EffectiveValues,
    @Inject(WriteQueue) private readonly queue: WriteQueue,
  ) {}

  /** Keeps a file that the setting's rules accept. The setting itself changes only when the reference is saved. */
  async store(caller: Caller, file: IncomingFile): Promise<MediaReference> {
    const { definitions } = this.values;
    const { setting } = file;
    definitions.access.requireWrite(caller, setting);
    const declared = definitions.get(setting);
    if (!declared || !isMedia(declared.data))
      throw new SettingError('BAD_USER_INPUT', `${setting} is not a setting that takes a file.`);
    const level = caller.at(file.level).levelFor(file.level);
    const objection = definitions.levels.objection(setting, level);
    if (objection) refuse(setting, objection);

    let held = 0;
    try {
      const chunks: Uint8Array[] = [];
      this.checkSize(declared, file.statedBytes ?? 0, caller.actor.language);
      for await (const chunk of file.chunks) {
        held += chunk.length;
        const fits = this.trackMemory(caller.domainId, chunk.length);
        this.checkSize(declared, held, caller.actor.language, !Array.isArray(file.chunks));
        if (!fits) throw unavailable('Too many files are arriving at once. Try again shortly.');
        chunks.push(chunk);
      }
      const bytes = Buffer.concat(chunks.splice(0));
      const reference = await this.checkedReference(declared, bytes, file.fileName, caller.actor.language);
      await this.insert(caller.domainId, { setting, level, reference }, bytes);
      return reference;
    } finally {
      this.trackMemory(caller.domainId, -held);
    }
  }

  async open(caller: Caller, id: string): Promise<OpenedMedia> {
    const { domainId } = caller;
    const read = <T>(query: (session: Session) => Promise<T>): Promise<T> => this.database.readFor(domainId, query);
    const upload = (await read((session) => findUploads(session, domainId, [id]))).get(id);
    if (
      !upload ||
      !(await reachableAmong([upload], caller, await this.cache.get(domainId), this.values, read)).has(id)
    ) {
      // A partner's user must not learn that another partner's file exists, and so gets NOT_FOUND.
      if (upload && caller.reaches(DOMAIN)) this.values.definitions.historyAccess.requireRead(caller, upload.setting);
      throw new SettingError('NOT_FOUND', 'There is no such file.');
    }
    const { reference } = upload;
    async function* parts(start: number, end: number): AsyncGenerator<Buffer> {
      for (let at = start; at <= end; at += CHUNK_BYTES) {
        yield await read((session) => readBytes(session, domainId, id, at, Math.min(CHUNK_BYTES, end + 1 - at)));
      }
    }
    return {
      ...reference,
      stream: ({ start = 0, end = Infinity } = {}) =>
        Readable.from(parts(start, Math.min(end, reference.size - 1)), { objectMode: false }),
    };
  }

  /** Adds to a domain's bytes in memory, and tells whether they are still within the limits. */
  private trackMemory(domainId: string, bytes: number): boolean {
    const own = (this.bytesInMemory.get(domainId) ?? 0) + bytes;
    if (own > 0) this.bytesInMemory.set(domainId, own);
    else this.bytesInMemory.delete(domainId);
    const all = [...this.bytesInMemory.values()].reduce((sum, held) => sum + held, 0);
    const { mediaBytes } = this.config.limits;
    return own <= FILES_IN_MEMORY_PER_DOMAIN * mediaBytes && all <= FILES_IN_MEMORY * mediaBytes;
  }

  /** Refuses a file that is too large. Only the count of bytes is needed, so this can stop an upload that is still arriving. */
  private checkSize({ name, data }: Declared, size: number, language: Language | undefined, arriving = false): void {
    const { limits, messages } = this.config;
    const violated = data.rules.find(
      (rule) => rule.code === 'MAXSIZE' && isBlocker(rule) && size > (rule.max as number),
    );
    const actual = arriving ? fill(translate('at least {size}', language), { size }) : size;
    if (violated) {
      const label = data.label ?? name;
      const params = { name: language?.label(label) ?? label, max: violated.max, actual };
      const message = messageFor({ rule: violated, type: data.type, params }, { messages, language });
      refuse(name, { code: 'MAXSIZE', message, params: { max: violated.max, actual: size } });
    }
    if (size > limits.mediaBytes) {
      const message = `A file may have at most ${limits.mediaBytes} bytes (limits.mediaBytes), and this has ${actual}.`;
      refuse(name, { code: 'LIMIT', message, params: { limit: 'mediaBytes', max: limits.mediaBytes, actual: size } });
    }
  }

  private async checkedReference(
    declared: Declared,
    bytes: Buffer,
    fileName: string,
    language: Language | undefined,
  ): Promise<MediaReference> {
    const { name, data } = declared;
    if (bytes.length === 0) refuse(name, { code: 'DAMAGED', message: 'The file is empty.' });
    const facts = await inspect(bytes, fileName);
    if ('damaged' in facts)
      refuse(name, { code: 'DAMAGED', message: `The file begins as ${facts.damaged}, but is cut off or damaged.` });
    const { type: usual, alternatives = [], ...measures } = facts;
    const accepts = data.rules.filter(({ code }) => code === 'ACCEPT');
    const type =
      [usual, ...alternatives].find((each) => accepts.every(({ types }) => isAccepted(each, types as string[]))) ??
      usual;
    // The round trip through JSON drops the measures that are undefined.
    const reference = JSON.parse(
      JSON.stringify({ id: randomUUID(), fileName: safeFileName(fileName), type, size: bytes.length, ...measures }),
    ) as MediaReference;
    // Only the rules on a single file run here. The other rules are about the setting's whole value, and run when that is saved.
    const only = ({ code }: RuleData): boolean => CATALOGUE.get(code)?.actual !== undefined;
    const { issues } = evaluate(
      data,
      { value: reference },
      { ...this.values.definitions.contextFor(declared), only, language },
    );
    throwOnBlocker(issues.map((issue) => violationAt({ name }, issue)));
    return reference;
  }

  private async insert(domainId: string, upload: Upload, bytes: Buffer): Promise<void> {
    const { limits } = this.config;
    const max = limits.domainMediaBytes;
    const deadline = new Deadline(limits.writeTimeoutMs, () => statementTimeout(limits));
    const used = await this.queue
      .transaction(domainId, deadline, async (session) => {
        await readHead(session, domainId, limits);
        const result = await insertUpload(session, domainId, upload, bytes, max);
        return { result, commit: result === undefined };
      })
      .finally(() => deadline.clear());
    if (used === undefined) return;
    const message = `A domain's files may have at most ${max} bytes (limits.domainMediaBytes), and ${used} are in use.`;
    refuse(upload.setting, {
      code: 'LIMIT',
      message,
      params: { limit: 'domainMediaBytes', max, actual: used + bytes.length },
    });
  }
}

function refuse(name: string, finding: Finding): never {
  throw new SettingError('BAD_USER_INPUT', finding.message, [violationAt({ name }, finding)]);
}

/** Strips the folders from a file's name, and the characters that could disguise its ending. */
function safeFileName(fileName: string): string {
  const last = fileName.split(/[/\\]/).at(-1) ?? '';
  return (
    toStorable(
      last
        .replaceAll(/[\p{Cc}\p{Bidi_Control}]/gu, '')
        .trim()
        .slice(-200),
    ) || 'file'
  );
}
