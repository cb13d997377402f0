// The Cloudflare Workers recipe of docs/browsers.md. ORIGIN is defined by the bundler.
import { Logger } from "logwright"
import { Otlp } from "logwright/otlp"
import { WebLogging } from "logwright/web"

const errors = []
const log = WebLogging.open(
  Logger.make("edge").pipe(
    Logger.onError(({ message }) => void errors.push(message)),
    Logger.addStream(Otlp.stream({ url: `${ORIGIN}/v1/logs`, timeout: 2000 }))
  )
)
log.info("loaded")

export default {
  fetch(request, _env, context) {
    const { pathname } = new URL(request.url)
    if (pathname === "/stats") return Response.json({ ...log.stats().streams[0], errors })
    log.info(pathname)
    const flushed = log.flush()
    if (pathname !== "/forgetful") context.waitUntil(flushed)
    return new Response("ok")
  }
}
