export * as Event from "./Event.js"
