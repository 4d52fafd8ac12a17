// Each contender says how to ask it for the same work, and how to find the values in its answer.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { check, nameOf, own, range, SETTINGS, startChild } from './support.mjs';

export const CLI = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));

export async function post({ url, headers }, { query, variables }) {
  const response = await fetch(url, {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...headers },
    body: JSON.stringify({ query, variables }),
  });
  const { data, errors } = await response.json();
  check(!errors, JSON.stringify(errors));
  return { data, headers: response.headers };
}

const readOf = (n, value) => ({
  query: 'query ($name: String!) { setting(name: $name) { name value } }',
  variables: { name: nameOf(n) },
  right: ({ setting }) => setting.name === nameOf(n) && setting.value === String(value),
});

export function environmentOf(database, folder, count = SETTINGS) {
  const file = join(folder, `settings-${count}.json`);
  const rules = 'integer|required|between:1,1000000';
  writeFileSync(file, JSON.stringify({ settings: range(count).map((n) => ({ name: nameOf(n), rules, default: 1 })) }));
  return { ...process.env, PORT: '0', DATABASE_URL: database, SETTINGS_DATA_DIR: folder, SETTINGS_DEFINITIONS: file };
}

export async function startOurs(database, folder, count = SETTINGS, variables = {}) {
  const options = {
    env: { ...environmentOf(database, folder, count), ...variables },
    cwd: folder,
    stdio: ['ignore', 'pipe', 'inherit'],
  };
  const child = own(spawn(process.execPath, [CLI, 'serve'], options));
  const [greeting] = await once(child.stdout, 'data');
  const token = execFileSync(process.execPath, [CLI, 'token'], options).toString().trim();
  const server = { url: /http\S+graphql/.exec(greeting)[0], headers: { authorization: `Bearer ${token}` } };

  const batch = (patches) => ({
    query: 'mutation ($patches: [SettingPatch!]!) { saved: updateMultipleSetting(patches: $patches) { id value } }',
    variables: { patches },
    right: ({ saved }) => patches.every(({ value }, n) => saved[n].value === value),
  });
  const creates = range(count).map((n) => ({ cuFlag: '+', name: nameOf(n), category: 'bench', value: '1' }));
  const { saved } = (await post(server, batch(creates))).data;
  return {
    ...server,
    pid: child.pid,
    read: readOf,
    write: (n, value) => ({
      query: 'mutation ($name: String!, $patch: SettingPatch!) { updateSetting(name: $name, patch: $patch) { value } }',
      variables: { name: nameOf(n), patch: { value: String(value) } },
      right: ({ updateSetting }) => updateSetting.value === String(value),
    }),
    writeAll: (valueOf) => batch(saved.map(({ id }, n) => ({ cuFlag: 'M', id, value: String(valueOf(n)) }))),
  };
}

export async function startVendure(database) {
  const server = await startChild('vendure-server.mjs', [database]);
  const login = await post(server, {
    query: 'mutation { login(username: "bench", password: "bench-password") { __typename } }',
  });
  const key = (n) => `bench.${nameOf(n)}`;
  return {
    ...server,
    headers: { authorization: `Bearer ${login.headers.get('vendure-auth-token')}` },
    read: (n, value) => ({
      query: 'query ($key: String!) { value: getSettingsStoreValue(key: $key) }',
      variables: { key: key(n) },
      right: (data) => data.value === value,
    }),
    write: (n, value) => ({
      query: 'mutation ($input: SettingsStoreInput!) { saved: setSettingsStoreValue(input: $input) { result } }',
      variables: { input: { key: key(n), value } },
      right: ({ saved }) => saved.result,
    }),
    writeAll: (valueOf) => ({
      query:
        'mutation ($inputs: [SettingsStoreInput!]!) { saved: setSettingsStoreValues(inputs: $inputs) { key result } }',
      variables: { inputs: range(SETTINGS).map((n) => ({ key: key(n), value: valueOf(n) })) },
      right: ({ saved }) => saved.length === SETTINGS && saved.every(({ result }) => result),
    }),
  };
}

export async function startFloor() {
  return { ...(await startChild('floor-server.mjs', [])), read: (n) => readOf(n, 1) };
}
