export type { Receipt } from "../../delivery/Sink.js"
export { AuditError } from "../../Errors.js"
export * as Audit from "./Audit.js"
