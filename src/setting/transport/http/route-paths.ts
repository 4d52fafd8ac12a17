// Some routes are added under another path than the one that they are documented with. A module sets the first in `configure`, just
// before Nest adds the routes, and the second in `onModuleInit`, where Swagger finds it.

/** Sets the path of a controller's method, as `@Get(path)` does. */
export function setRoutePath(controller: { prototype: unknown }, method: string, path: string): void {
  Reflect.defineMetadata('path', path, (controller.prototype as Record<string, object>)[method] as object);
}

/** The host's prefix may have a parameter `id` or `name` for its tenant. One of ours with the same name would replace it. */
export const MEDIA_ID_PARAMETER = 'settingMediaId';
export const NAME_PARAMETER = 'settingName';
