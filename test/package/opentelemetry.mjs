// For programs/tracing.mjs, whose project has nothing installed but the package.
export { trace } from "@opentelemetry/api"
export { NodeTracerProvider } from "@opentelemetry/sdk-trace-node"
