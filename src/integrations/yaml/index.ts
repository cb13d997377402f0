export * as Yaml from "./Yaml.js"
