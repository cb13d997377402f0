/** `--verify`. It is a file of its own in the package, so that no other use of the command loads it. */
import type { Receipt } from "../../delivery/Sink.js"
import { verifyLog } from "../../integrations/audit/verify.js"

export interface Outcome {
  readonly isIntact: boolean
  /** Not yet escaped. */
  readonly lines: ReadonlyArray<string>
}

/** As `--last` takes it. */
const receiptText = ({ mac, seq }: Receipt): string => `${seq}:${mac}`

export const verify = async (path: string, key: string, receipt: Receipt | undefined): Promise<Outcome> => {
  const result = await verifyLog(path, key, receipt)
  if ("reason" in result) return { isIntact: false, lines: [`Verification failed: ${result.message}`] }
  const { first, last, records } = result
  if (records === 0) return { isIntact: true, lines: [`${path} has no records`] }
  const lines = [
    `${path} is intact: ${records} ${records === 1 ? "record" : "records"}, from ${first.seq} to ${last.seq}`,
    `first: ${receiptText(first)}`,
    `last:  ${receiptText(last)}`
  ]
  if (first.seq > 1) lines.push(`The records before ${first.seq} are gone, by retention or otherwise.`)
  if (receipt === undefined) lines.push("To detect records that were removed from the end, give --last SEQ:MAC.")
  return { isIntact: true, lines }
}
