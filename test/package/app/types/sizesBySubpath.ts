// Compiled, never run. A library's declarations must be able to spell out a function that checks its sizes.
import * as Formatter from "logwright/Formatter"
import * as Rotation from "logwright/Rotation"
import * as Stream from "logwright/Stream"

export const formats = { json: Formatter.json }
export const { bySize, byTime } = Rotation
export const file = Stream.file
