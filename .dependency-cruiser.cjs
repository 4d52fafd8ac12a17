// Imports point one way. A layer may use those before it in this list, and those beside it may not use each other.
const layers = [
  ['^src/rules/', '^src/languages/'],
  ['^src/contract/'],
  ['^src/setting/model/', '^src/client/'],
  ['^src/setting/support/'],
  ['^src/setting/config/'],
  ['^src/setting/engine/registry/', '^src/setting/engine/store/'],
  ['^src/setting/engine/read/'],
  ['^src/setting/engine/write/'],
  ['^src/setting/engine/chores/'],
  ['^src/setting/engine/[^/]+$'],
  ['^src/setting/transport/'],
  ['^src/setting/features/'],
  ['^src/setting/service/'],
  ['^src/setting/module/', '^src/page/'],
  ['^src/(index\\.ts$|testing/)'],
  ['^src/wms/', '^src/hub/'],
  ['^src/server/'],
  ['^src/cli/'],
];

const forbid = (name, from, to) => ({ name, severity: 'error', from: { path: from }, to });

module.exports = {
  forbidden: [
    ...layers.slice(0, -1).flatMap((layer, position) =>
      layer.map((path) =>
        forbid('imports-point-one-way', path, {
          path: [...layer.filter((other) => other !== path), ...layers.slice(position + 1).flat()],
        }),
      ),
    ),
    forbid('a-feature-uses-no-other-but-values', '^src/setting/features/([^/]+)/', {
      path: '^src/setting/features/',
      pathNot: '^src/setting/features/($1|values)/',
    }),
    forbid('examples-use-the-public-api', '^src/(wms|hub)/', {
      path: '^src/',
      pathNot: '^src/($1/|index\\.ts$|setting/engine/registry/yielding\\.ts$)',
    }),
    forbid('rules-run-in-a-browser', '^src/rules/', {
      pathNot:
        '^(src/rules/|node_modules/((@types/)?(validator|big\\.js)|@standard-schema/spec|@eslint-community/regexpp)/)',
    }),
    forbid('the-client-runs-in-a-browser', '^src/(client|contract)/', { pathNot: '^src/(client|contract|rules)/' }),
    forbid('the-page-speaks-only-to-the-api', '^src/ui/', {
      path: '^src/',
      pathNot: '^src/(ui|client|contract|rules|languages)/',
    }),
    forbid('the-server-never-runs-the-page', '^src/(?!ui/)', { path: '^src/ui/' }),
    forbid('no-cycles', '^src/', { circular: true }),
  ],
  options: {
    doNotFollow: { path: 'node_modules' },
    tsPreCompilationDeps: true,
    tsConfig: { fileName: 'tsconfig.json' },
  },
};
