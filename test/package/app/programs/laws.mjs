// The laws hold for what is built in and catch what is broken, with whichever fast-check is installed.
import assert from "node:assert/strict"
import { Formatter, Transformer } from "logwright"
import { Laws } from "logwright/laws"

const seed = 7
Laws.transformer(Transformer.secrets(), { seed })
Laws.redacts(Transformer.redactKeys("password"), { key: "password", seed })
Laws.formatter(Formatter.json(), { parse: JSON.parse, seed })
assert.throws(() => Laws.redacts(Transformer.redactKeys("other"), { key: "password", seed }), /Counterexample/)
