import { createServer } from "node:http"
import type { Handle } from "logwright"
import { RequestLogging } from "logwright/adapters"

declare const log: Handle

const logRequest = RequestLogging.node(log, { skip: ({ path }) => path === "/health" })
createServer((req, res) => logRequest(req, res, () => res.end()))

const withEnv = RequestLogging.fetch(
  log,
  async (request, env: { name: string }) => new Response(request.url + env.name)
)
export const answer: Promise<Response> = withEnv(new Request("http://localhost"), { name: "a" })
// @ts-expect-error The handler's other arguments are still required.
withEnv(new Request("http://localhost"))
