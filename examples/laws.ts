// Property-testing a transformer. Run it with: npx tsx examples/laws.ts
import { Transformer } from "logwright"
import { Laws } from "logwright/laws"

const hideEmails = Transformer.compose(Transformer.redactKeys("email"), Transformer.mask(/([\w.+-]{1,64})@/))

// Each law runs 100 generated records, and throws with the smallest one that fails.
Laws.transformer(hideEmails)
Laws.redacts(hideEmails, { key: "email" })
Laws.redacts(hideEmails, { secret: "kim@example.com" })
console.log("The laws hold")
