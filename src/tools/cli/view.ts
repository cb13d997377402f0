/** Which entries the command shows, and as what text. */

import { LARGEST_LIMITS } from "../../encode/rules.js"
import { isObject } from "../../encode/view.js"
import { csv, type Formatter, json, logfmt, pretty } from "../../Formatter/index.js"
import { escapeText } from "../../internal/escape.js"
import * as Level from "../../Level.js"
import type { Entry } from "../reader/parse.js"
import type { Request } from "./arguments.js"

/** Looks at values and keys as they were logged, and not at their escapes. */
const contains = (root: unknown, text: string): boolean => {
  for (const todo = [root]; todo.length > 0; ) {
    const value = todo.pop()
    if (!isObject(value)) {
      if (value !== undefined && String(value).includes(text)) return true
    } else if (Array.isArray(value)) for (const item of value) todo.push(item)
    else for (const pair of Object.entries(value)) todo.push(pair)
  }
  return false
}

const matcher = ({ grep, level, since }: Request): ((entry: Entry) => boolean) => {
  const minRank = level === undefined ? 0 : Level.rank(level)
  return (entry) => {
    const { annotations, cause, logger, metadata, msg, spanId, spans, timestamp, traceId, unparsed } = entry
    // A crash's stack trace has no level, and text before the first record has no time.
    if (unparsed === undefined && Level.rank(entry.level) < minRank) return false
    if (since !== undefined && timestamp < since && timestamp !== 0) return false
    const name = logger === "default" ? undefined : logger
    return grep === undefined || contains([msg, metadata, name, annotations, cause, spans, traceId, spanId], grep)
  }
}

/** What was written whole is printed whole. */
const FORMATTERS: { readonly [F in Request["format"]]: (width: number) => Formatter } = {
  pretty: (width) => pretty({ ...LARGEST_LIMITS, width, dateTime: "YYYY-MM-DD hh:mm:ss.SSS" }),
  json: () => json(LARGEST_LIMITS),
  logfmt: () => logfmt(LARGEST_LIMITS),
  csv: () => csv(LARGEST_LIMITS)
}

/** Gives the text for each list of entries in turn. The first has the format's header. */
export const viewer = (
  request: Request,
  color: boolean,
  width: number
): ((entries: ReadonlyArray<Entry>) => string) => {
  const { lineEnd = "\n", preamble, render } = FORMATTERS[request.format](width)
  const matches = matcher(request)
  const show = (entry: Entry): string => {
    if (entry.unparsed === undefined) return render(entry, color)
    if (request.format === "pretty") return escapeText(String(entry.msg))
    return render({ ...entry, annotations: { unparsed: true } }, color)
  }
  let opening = preamble === undefined ? "" : preamble + lineEnd
  return (entries) => {
    let text = opening
    opening = ""
    for (const entry of entries) if (entry.unparsed !== "file" && matches(entry)) text += show(entry) + lineEnd
    return text
  }
}
