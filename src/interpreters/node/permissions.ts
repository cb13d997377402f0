/** Deno prompts for what it has no permission for, so what logging can do without is asked about first. */

type Permission = { readonly name: "env"; readonly variable: string } | { readonly name: "read"; readonly path: string }

interface DenoGlobal {
  readonly permissions: { querySync(permission: Permission): { readonly state: string } }
  mkdirSync(path: string, options: { readonly recursive: true }): void
}

// The global exists on Deno alone.
const deno = (globalThis as { readonly Deno?: DenoGlobal }).Deno

export const isDeno = deno !== undefined

const isGranted = (permission: Permission): boolean =>
  deno === undefined || deno.permissions.querySync(permission).state === "granted"

export const mayRead = (variable: string): boolean => isGranted({ name: "env", variable })

export const mayLookAt = (path: string): boolean => isGranted({ name: "read", path })

/** The one of `node:fs` looks at the folder's parents there, which takes a permission for them. */
export const denoMkdirSync: DenoGlobal["mkdirSync"] | undefined = deno?.mkdirSync
