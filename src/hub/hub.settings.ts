// Hosts import this module beside their own settings. Add no setting and tighten no rule here, as either could clash with what a host already has.
import { defineSetting, s } from '../index';
import { yieldToHost } from '../setting/engine/registry/yielding';

export const supportEmail = defineSetting({
  name: 'support-email',
  category: 'company',
  description: 'Where customers write for help',
  schema: s.text().email(),
});

export const hubTimeZone = defineSetting({
  name: 'hub-time-zone',
  category: 'company',
  description: 'The zone of the times on orders and reports',
  schema: s.text().timezone(),
  default: 'UTC',
});

export const companyLogo = defineSetting({
  name: 'company-logo',
  category: 'company',
  group: 'Documents',
  description: 'Printed at the top of delivery notes',
  schema: s.image().maxSize('2 MiB'),
});

export const deliveryNoteSignature = defineSetting({
  name: 'delivery-note-signature',
  category: 'company',
  group: 'Documents',
  description: 'Printed at the foot of delivery notes',
  schema: s.signature().accept('image/png').maxSize('1 MiB'),
});

const sync = { category: 'orders', group: 'Order sync' };

export const enableOrderSync = defineSetting({
  ...sync,
  name: 'enable-order-sync',
  description: "Exchanges orders with the shop's system",
  schema: s.boolean(),
  default: false,
});

export const orderSyncUrl = defineSetting({
  ...sync,
  name: 'order-sync-url',
  label: 'Order sync URL',
  description: "The address of the shop's system",
  schema: s.text().url(),
});

export const orderSyncMode = defineSetting({
  ...sync,
  name: 'order-sync-mode',
  description: 'Which side starts the exchange',
  schema: s.radio([
    { value: 'pull', label: 'We fetch orders' },
    { value: 'push', label: 'The shop sends orders' },
  ]),
  default: 'pull',
});

export const orderSyncMinutes = defineSetting({
  ...sync,
  name: 'order-sync-minutes',
  description: 'Time between two exchanges',
  unit: 'minutes',
  schema: s.integer().between(1, 1440),
  default: 15,
});

export const nextStocktake = defineSetting({
  name: 'next-stocktake',
  category: 'storage',
  description: 'No orders are shipped on this day',
  schema: s.date().after('today'),
});

export const allowedCarriers = defineSetting({
  name: 'allowed-carriers',
  category: 'shipping',
  description: 'The carriers that an order may name',
  schema: s.array(s.text({ label: 'Carrier' }).required().max(60)).max(20),
  default: [],
});

export const carrierApiKey = defineSetting({
  name: 'carrier-api-key',
  category: 'shipping',
  label: 'Carrier API key',
  description: "Signs requests to the carrier's system",
  schema: s.text(),
  secret: true,
});

export const smtpHost = defineSetting({
  name: 'smtp-host',
  category: 'company',
  label: 'SMTP host',
  description: 'The server that sends order confirmations',
  global: true,
  schema: s
    .text()
    .max(253)
    .regex(/^[a-z\d.-]+$/i, { message: '{name} must be a name such as mail.example.com' }),
});

export const theme = defineSetting({
  name: 'theme',
  category: 'company',
  description: 'How the screens look, unless a user chooses otherwise',
  overrideBy: 'user',
  schema: s.select(['light', 'dark']),
  default: 'light',
});

export const brandColor = defineSetting({
  name: 'brand-color',
  category: 'company',
  group: 'Documents',
  description: 'The color of the headings on delivery notes',
  schema: s.color(),
  default: '#1a56db',
});

export const orderSyncTimeout = defineSetting({
  ...sync,
  name: 'order-sync-timeout',
  description: "How long to wait for the shop's system to answer",
  schema: s.duration().between('1s', '5m'),
  default: 30_000,
});

export const sameDayCutOff = defineSetting({
  name: 'same-day-cut-off',
  category: 'shipping',
  label: 'Same-day cut-off',
  description: 'Orders that come later are shipped on the next shipping day',
  schema: s.time().between('06:00', '22:00'),
  default: '17:30',
});

export const shippingDays = defineSetting({
  name: 'shipping-days',
  category: 'shipping',
  description: 'The days on which carriers collect',
  schema: s.multiSelect(['Monday', 'Tuesday', 'Wednesday', 'Thursday', 'Friday', 'Saturday', 'Sunday']).min(1),
  default: ['Monday', 'Tuesday', 'Wednesday', 'Thursday', 'Friday'],
});

export const freeShippingFrom = defineSetting({
  name: 'free-shipping-from',
  category: 'shipping',
  description: 'Orders of this value or more are shipped free',
  unit: 'EUR',
  schema: s.decimal().gt(0).multipleOf('0.01'),
});

export const zoneRates = defineSetting({
  name: 'zone-rates',
  category: 'shipping',
  description: 'The price of a parcel to each zone',
  schema: s.record(s.decimal({ label: 'Rate', unit: 'EUR' }).required().min(0).multipleOf('0.01')).max(50),
  default: {},
});

yieldToHost(smtpHost, theme, brandColor, orderSyncTimeout, sameDayCutOff, shippingDays, freeShippingFrom, zoneRates);

export const HUB_SETTINGS = [
  supportEmail,
  hubTimeZone,
  companyLogo,
  deliveryNoteSignature,
  enableOrderSync,
  orderSyncUrl,
  orderSyncMode,
  orderSyncMinutes,
  nextStocktake,
  allowedCarriers,
  carrierApiKey,
  smtpHost,
  theme,
  brandColor,
  orderSyncTimeout,
  sameDayCutOff,
  shippingDays,
  freeShippingFrom,
  zoneRates,
];
