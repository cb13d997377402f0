/** Ships records to a syslog server, as RFC 5424 messages. */
import * as buffer from "node:buffer"
import * as dgram from "node:dgram"
import { once } from "node:events"
import * as net from "node:net"
import * as os from "node:os"
import process from "node:process"
import * as timers from "node:timers/promises"
import * as tls from "node:tls"
import type * as Options from "../../internal/options.js"
import type { Stream } from "../../Stream/model.js"
import { type SyslogOptions, syslogStream } from "./stream.js"

export type { TlsOptions } from "./Connection.js"
export type { Facility, SyslogOptions } from "./stream.js"

/**
 * Sends records to a syslog server, as a batched stream named `"syslog"` that reconnects automatically. MSG is the
 * message, metadata and cause as text, unless the stream is given a format. Syslog has no acknowledgements, so a record
 * counts as written once the operating system accepts it.
 *
 * ```ts
 * import { Logger } from "logwright"
 * import { Syslog } from "logwright/syslog"
 *
 * export const app = Logger.make("shop").pipe(
 *   Logger.addStream(Syslog.stream({ host: "logs.example.com", port: 6514, protocol: "tls", facility: "local0" }))
 * )
 * ```
 */
export const stream = <S extends string = string>(options: Options.Sized<SyslogOptions, S>): Stream =>
  syslogStream(options, { buffer, dgram, events: { once }, net, os, process, timers, tls })
