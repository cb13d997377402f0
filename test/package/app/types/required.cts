// Compiled to `require`.
import { Logger } from "logwright"
import { NodeLogging } from "logwright/node"
import { typeOf } from "./expect.js"

typeOf(NodeLogging.open(Logger.make()).info(() => Date.now())).is<number | undefined>()
