export * as Arbitraries from "./Arbitraries.js"
export * as Laws from "./Laws.js"
