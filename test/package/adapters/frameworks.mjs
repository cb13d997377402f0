// The frameworks, for a program in a project that has only logwright installed.
import "reflect-metadata"

export * as Nest from "@nestjs/common"
export { NestFactory } from "@nestjs/core"
export { default as Fastify } from "fastify"
export * as NestPino from "nestjs-pino"
export { default as realPino } from "pino"
export { default as pinoHttp } from "pino-http"
export { default as pinoRoll } from "pino-roll"
