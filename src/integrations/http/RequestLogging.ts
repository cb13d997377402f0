/** Request logging for servers that are not Effect's, with the record and the options of `HttpLogging.middleware`. */
export { fetch } from "./fetchHandler.js"
export { type NodeMiddleware, type NodeRequest, type NodeResponse, node } from "./nodeMiddleware.js"
export type { RequestOptions, RequestSummary } from "./requestRecord.js"
export { addDetails, type Details } from "./trackRequest.js"
