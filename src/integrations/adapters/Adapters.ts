/** The logger interfaces of pino, Nest and the console, on a handle. No framework is imported. */
export {}
