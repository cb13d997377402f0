export * as Syslog from "./Syslog.js"
