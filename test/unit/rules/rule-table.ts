/** Stored text, and after `with` the other settings' values. Null is an empty value. */
export type Sample = string | null | [text: string | null, others: Record<string, unknown>];

export type Row = [rules: string, meaning: string, accepted: Sample[], refused: Sample[]];

export const TODAY = '2026-03-01';

/** The reference page is made from this table, so every example on it is tested. */
export const TYPES: Row[] = [
  ['string', '`s.text()`: kept as written', [' a ', '007'], []],
  [
    'integer',
    '`s.integer()`, also `int`',
    ['-12', ' 7 ', '9007199254740991'],
    ['1.9', '50abc', '1e3', '0x10', '9007199254740992'],
  ],
  ['numeric', '`s.number()`', ['2.5', '-1e3'], ['1,5', 'Infinity', '1e999']],
  ['boolean', '`s.boolean()`, also `bool`', ['true', 'false'], ['TRUE', '1']],
  ['date', '`s.date()`: a real day, a `string` in code', ['2024-02-29'], ['2026-02-29', '2026-3-1']],
  ['time', '`s.time()`: a `string` in code', ['17:30', '08:05:30'], ['24:00', '9:30', '5pm', '17:30Z']],
  [
    'duration',
    '`s.duration()`: milliseconds in code',
    ['90s', '1h30m', '1.5h', '7d', '250ms', 'PT1H30M', 'P2W'],
    ['30', '-5s', '1mo', 'P1M', 'P1Y', '0.5ms'],
  ],
  [
    'decimal',
    '`s.decimal()`: exact, a `string` in code',
    ['19.90', '-3', '9007199254740993.01'],
    ['19,90', '1e3', '.5'],
  ],
  ['color', '`s.color()`', ['#1a2b3c', '#FFCC00'], ['#fc0', '1a2b3c', 'red']],
  ['object', '`s.object({ … })`: key order is kept', ['{"a":1}'], ['[]', '{a:1}']],
  ['array', '`s.array(item)`', ['[]', '[1]'], ['{}', 'null']],
  ['record', '`s.record(item)`: any keys', ['{}', '{"__proto__":1}'], ['[]', '{a:1}']],
  ['json', '`s.json()`', ['null', '"a"'], ['a', '{']],
];

export const RULES: Record<string, Row[]> = {
  Presence: [
    ['required', 'Not null, empty, or only spaces and invisible characters', ['0'], [null, '', ' ']],
    ['nullable', 'Inside an object or a list, it may be null', [null], []],
    ['sometimes', 'Its other rules apply only if it is there at all', [null], []],
    ['prohibited', 'Empty', [null, ''], ['a']],
    [
      'required_if:a,on,auto',
      'Required when the other has one of these values',
      [
        [null, { a: 'off' }],
        ['x', { a: 'on' }],
      ],
      [[null, { a: 'auto' }]],
    ],
    ['required_unless:a,off', 'Required unless it has', [[null, { a: 'off' }], 'x'], [[null, { a: 'on' }], null]],
    [
      'prohibited_if:a,off',
      'Empty when it has',
      [
        [null, { a: 'off' }],
        ['x', { a: 'on' }],
      ],
      [['x', { a: 'off' }]],
    ],
    ['required_with:a,b', 'Required when any of them is set', [null], [[null, { b: 0 }]]],
    ['required_with_all:a,b', 'Required when all are set', [[null, { a: 1 }]], [[null, { a: 1, b: false }]]],
    ['required_without:a,b', 'Required when any is not set', [[null, { a: 1, b: 2 }]], [[null, { a: 1 }]]],
    ['required_without_all:a,b', 'Required when none is set', [[null, { a: 1 }]], [null]],
  ],
  Size: [
    ['integer|min:1', "A number's value", ['1', '2'], ['0']],
    ['max:2', "A text's characters", ['a', '😀😀'], ['abc']],
    ['array|size:2', "A list's count", ['[1,2]'], ['[1]', '[1,2,3]']],
    ['numeric|between:1,10', 'Inclusive', ['1', '5', '10'], ['0.99', '10.01']],
    ['time|between:08:00,17:30', 'A time of day', ['08:00', '17:30:00'], ['07:59:59', '17:30:01']],
    ['duration|min:5s', 'In a method, also milliseconds', ['5000ms', '1m'], ['4.999s']],
    ['decimal|max:0.3', 'Exactly', ['0.30'], ['0.30000000000000001']],
    ['record|max:1', "A record's keys, or the choices of a multi-select", ['{"a":1}'], ['{"a":1,"b":2}']],
    ['numeric|multiple_of:0.01', 'Exactly, by the digits', ['1.15', '-0.07', '0'], ['1.155']],
    ['duration|multiple_of:15m', '', ['1h', '45m'], ['20m']],
    ['digits:3', 'Digits only, and so many', ['007'], ['12', '1234', '1a3']],
    ['integer|digits_between:2,4', 'As above, in a range', ['10', '123', '-9999'], ['9', '10000']],
    ['numeric|decimals:1,3', 'Places after the point', ['1.0', '1.25', '1.125'], ['1', '1.1255']],
    ['decimal|decimals:2', '', ['19.90'], ['19.9', '19.900']],
  ],
  List: [
    ['array|distinct', "No item twice, nor a record's value", ['[1,"1"]'], ['[1,2,1]']],
    [
      'array|distinct:id',
      'No two with the same value in that property',
      ['[{"id":1},{"id":2},{}]'],
      ['[{"id":1,"a":1},{"id":1}]'],
    ],
  ],
  'Against another': [
    [
      'integer|gt:a',
      'Greater, by the measure of the size rules',
      [['6', { a: 5 }], '0'],
      [
        ['5', { a: 5 }],
        ['4', { a: 5 }],
      ],
    ],
    [
      'integer|gte:a',
      'Greater or equal',
      [
        ['5', { a: 5 }],
        ['6', { a: 5 }],
      ],
      [['4', { a: 5 }]],
    ],
    [
      'integer|lt:a',
      'Less',
      [['4', { a: 5 }]],
      [
        ['5', { a: 5 }],
        ['6', { a: 5 }],
      ],
    ],
    [
      'integer|lte:a',
      'Less or equal',
      [
        ['4', { a: 5 }],
        ['5', { a: 5 }],
      ],
      [['6', { a: 5 }]],
    ],
    ['decimal|gt:0', 'With a value in the place of the name', ['0.01'], ['0.00', '-1']],
    ['duration|lte:1h', '', ['60m'], ['61m']],
    ['same:a', 'Equal', [['x', { a: 'x' }]], [['x', { a: 'X' }], 'x']],
    ['different:a', 'Not equal', [['x', { a: 'X' }]], [['x', { a: 'x' }]]],
  ],
  Format: [
    ['email', '', ['ada@example.com'], ['ada@example', 'ada']],
    [
      'url',
      'http or https',
      ['https://example.com/a', 'http://erp:8080'],
      ['example.com', 'javascript:alert(1)', 'https://example.com\\@other.test'],
    ],
    [
      'url:https,sftp',
      'One of these schemes, and a host',
      ['https://example.com', 'sftp://erp/in'],
      ['http://example.com'],
    ],
    [
      'hostname',
      'In ASCII',
      ['mail.example.com', 'example.com.', 'erp'],
      ['a_b.example', '-a.example', '192.0.2.1', 'erp:25'],
    ],
    [
      'uuid',
      'Of any version',
      ['9b2e6f3c-1c1e-4a59-8d0e-5f0c1a2b3c4d', '12345678-1234-1234-1234-123456789012'],
      ['9b2e6f3c'],
    ],
    ['ip', 'Either version', ['192.0.2.1', '::1'], ['192.0.2']],
    ['ipv4', '', ['192.0.2.255'], ['192.0.2.256', '::1']],
    ['ipv6', '', ['2001:db8::1'], ['192.0.2.1']],
    ['cidr', 'Either version', ['192.0.2.0/24', '2001:db8::/32'], ['192.0.2.0', '192.0.2.0/33']],
    ['phone', 'E.164: a plus and 7 to 15 digits', ['+60312345678'], ['0312345678', '+60 3 1234 5678']],
    [
      'cron',
      'See [below](#cron)',
      ['30 17 * * 1-5', '*/10 * * * * *', '@daily'],
      ['60 * * * *', '* * * *', '0 0 31 4 *'],
    ],
    ['mac_address', '', ['00:00:5e:00:53:01'], ['00:00:5e:00:53']],
    ['timezone', 'An IANA zone', ['Asia/Seoul', 'UTC', 'CET'], ['Seoul', '+09:00', 'BST', 'pst', 'SystemV/EST5']],
    ['alpha', 'Letters of any script', ['창고', 'é'], ['a1', 'a b']],
    ['alpha_num', 'And digits', ['창고1'], ['a-1']],
    ['alpha_dash', 'And `-` and `_`', ['창고-1_a'], ['a.1']],
    ['starts_with:A,B', 'Any of them', ['A', 'B1'], ['1A', 'a']],
    ['ends_with:.pdf', '', ['a.pdf'], ['a.pdfx']],
    ['doesnt_start_with:0', '', ['10'], ['01']],
    ['doesnt_end_with:/', '', ['/a'], ['a/']],
    ['regex:/^(a|b)\\d$/i', 'The slashes are needed only for flags or a bar', ['A1', 'b2'], ['c1', 'a12']],
    ['not_regex:/^test/i', '', ['live'], ['Test-1']],
    ['integer|in:1,2', '', ['1', ' 2'], ['3']],
    ['decimal|in:0.5,1', 'By value, however it is written', ['0.50', '1.0'], ['0.51']],
    ['not_in:root,admin', '', ['Root'], ['root', 'admin']],
  ],
  Date: [
    ['date|before:2026-06-01', '', ['2026-05-31'], ['2026-06-01', '2026-06-02']],
    ['date|after:today', `If today is ${TODAY}`, ['2026-03-02'], ['2026-03-01', '2026-02-28']],
    ['date|after_or_equal:now', 'For a `datetime`, the very moment', ['2026-03-01'], ['2026-02-28']],
    ['time|before:17:30', 'A time takes a time, or a name', ['17:29:59'], ['17:30:00']],
    [
      'date|before_or_equal:a',
      '',
      [
        ['2026-05-31', { a: '2026-06-01' }],
        ['2026-06-01', { a: '2026-06-01' }],
      ],
      [['2026-06-02', { a: '2026-06-01' }]],
    ],
    ['date|after_or_equal:2026-06-01', '', ['2026-06-01', '2026-06-02'], ['2026-05-31']],
    ['date|date_equals:2026-06-01', '', ['2026-06-01'], ['2026-05-31', '2026-06-02']],
    [
      'date|date_between:today,2026-06-01',
      '',
      ['2026-03-01', '2026-04-01', '2026-06-01'],
      ['2026-02-28', '2026-06-02'],
    ],
  ],
};
