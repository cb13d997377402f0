export * as Otlp from "./Otlp.js"
