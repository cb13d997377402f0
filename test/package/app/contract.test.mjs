// One suite for both packages on every runtime. It is one file to the runners, so that Effect is loaded once.
import "./contract/failures.mjs"
import "./contract/bridge.mjs"
import "./contract/context.mjs"
import "./contract/controls.mjs"
import "./contract/entries.mjs"
import "./contract/layer.mjs"
import "./contract/redaction.mjs"
import "./contract/time.mjs"
