export * as Reader from "./Reader.js"
