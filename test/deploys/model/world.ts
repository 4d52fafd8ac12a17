// One database with the instances that run on it, and what the model knows of all that has happened there.
import { deployment } from '../../support/builds';
import { ADMIN, Client } from '../../support/client';
import { dice } from '../../support/dice';
import type { Host } from '../../support/host';
import { OPERATOR } from '../../support/levels';
import {
  definitionsOf,
  FIRST_RELEASE,
  READ_PRIVILEGES,
  type Release,
  type Retired,
  type Role,
  type Setting,
  validatorsOf,
} from './releases';

/** The id that stands for the global level, wherever a domain's id is expected. */
export const GLOBAL = '';
export const DOMAINS = ['acme', 'initech'];
export const IDS = { partner: ['globex', 'hooli'], site: ['kl'], user: ['ada', 'bob'] };

export interface Instance {
  label: 'old' | 'new' | 'worker';
  host: Host;
  /** The worker has no features. */
  release?: Release;
}

export interface Place {
  domain: string;
  level?: { kind: string; id?: string };
}

/** A text that is written once, so that an answer which contains it has shown that value. */
export interface Marker extends Place {
  text: string;
  /** The setting that it was written to. None for a retired name, which is free text. */
  setting?: Setting;
  erased?: boolean;
}

export interface Asker {
  client: Client;
  instance: Instance;
  /** How many of the read privileges it has. With `'own'`, it may read only the settings of its own user. */
  clearance: number | 'own';
  /** An operator's write to the global level is checked for every domain, and is told what the validators say there. */
  isOperator: boolean;
}

const OPTIONS = { graphql: true, rest: true, cache: { pollIntervalMs: 100 }, levels: { site: {} } };

export class World {
  old: Instance | undefined;
  new!: Required<Instance>;
  worker!: Instance;
  readonly markers: Marker[] = [];
  /** Each line of names, as the last release that had it protects it. */
  readonly lines = new Map<string, Setting>();
  /** Every name that a release has had. */
  readonly names = new Map<string, Setting>();
  readonly retired: Retired = new Map();
  /** What has been done, for the message of a failure. */
  readonly trace: string[] = [];
  readonly roll;

  private constructor(
    seed: number,
    /** The settings that this run edits. */
    readonly roles: Role[],
    readonly database: string,
    private readonly startHost: Awaited<ReturnType<typeof deployment>>['start'],
    /** How often each kind of thing has happened, in this run and the others. */
    readonly counts: Record<string, number>,
  ) {
    this.roll = dice(seed);
  }

  static async create(seed: number, roles: Role[], counts: Record<string, number> = {}) {
    const { database, start } = await deployment();
    const world = new World(seed, roles, database, start, counts);
    world.release(await world.start(FIRST_RELEASE));
    world.worker = { label: 'worker', host: await start([], OPTIONS) };
    return world;
  }

  get instances(): Instance[] {
    return [this.old ?? [], this.new, this.worker].flat();
  }

  async start(release: Release): Promise<Required<Instance>> {
    const host = await this.startHost(definitionsOf(release), OPTIONS, { register: validatorsOf(release) });
    return { label: 'new', host, release };
  }

  /** Makes this instance the new build. */
  release(instance: Required<Instance>) {
    this.new = instance;
    for (const setting of Object.values(instance.release)) {
      this.lines.set(setting.line, setting);
      this.names.set(setting.name, setting);
      if (setting.defined) this.retired.delete(setting.name);
    }
  }

  async stopOld() {
    await this.old?.host.close();
    this.old = undefined;
  }

  async close() {
    for (const { host } of this.instances) await host.close();
  }

  plant(place: Place, setting?: Setting) {
    const text = `marker${this.markers.length}x`;
    this.markers.push({ ...place, text, setting });
    return text;
  }

  asker(instance: Instance, domain: string, clearance: Asker['clearance']): Asker {
    const isOperator = domain === GLOBAL && clearance !== 'own';
    const privileges =
      clearance === 'own'
        ? ['setting:own:user']
        : [...(isOperator ? OPERATOR : ADMIN), ...READ_PRIVILEGES.slice(0, clearance)];
    const identity = { domain: { id: domain || DOMAINS[0]! }, user: { id: 'ada' }, privileges };
    return { client: new Client(instance.host.url, identity), instance, clearance, isOperator };
  }

  pick<T>(options: readonly T[]): T {
    return options[this.roll(options.length)]!;
  }

  count(event: string) {
    this.counts[event] = (this.counts[event] ?? 0) + 1;
  }
}
