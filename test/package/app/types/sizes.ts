// Compiled, never run.
import { Formatter, Retention, Rotation, type Size, Stream } from "logwright"
import { Otlp } from "logwright/otlp"

// @ts-expect-error: there is no such unit
Rotation.bySize("10 megs")
// @ts-expect-error: the amount is no number
Rotation.bySize("ten megabytes")
// @ts-expect-error: there is no amount
Retention.totalSize("MB")
// @ts-expect-error: there is no such unit
Rotation.byTime("1 day", { maxSize: "10 megs" })
// @ts-expect-error: beside a number
Stream.file("app.log", { bufferSize: 0, maxPending: "10 megs" })
// @ts-expect-error: beside a size
Stream.console({ bufferSize: "1 KB", maxPending: "10 megs" })
// @ts-expect-error: before a size
Stream.file("app.log", { bufferSize: "10 megs", maxPending: "1 MB" })
// @ts-expect-error: there is no such unit
Stream.batched(() => {}, { maxBytes: "10 megs" })
// @ts-expect-error: there is no such unit
Otlp.stream().pipe(Stream.withDiskQueue("queue", { maxSize: "10 gigs" }))
// @ts-expect-error: there is no such unit
Formatter.json({ maxSize: "10 megs" })
// @ts-expect-error: a misspelt option is still an error
Formatter.json({ maxsize: "10 MB" })

// Whatever may be a size at run time compiles.
declare const text: string
declare const size: Size
declare const count: number
declare const unset: string | undefined
declare const branded: "1 MB" & { readonly brand: "size" }
declare const orOff: "off" | "1 MB"
declare const fileOptions: Stream.FileOptions

for (const spelling of ["10", "1.5GB", "10 mb", "10 MiB", "2k", "1 Byte", " 7\t\tbytes\n", "007 T ", 10] as const)
  Rotation.bySize(spelling)
Rotation.bySize(text)
Rotation.bySize(size)
Rotation.bySize(branded)
if (orOff.endsWith("B")) Stream.file("app.log", { bufferSize: orOff, rotation: Rotation.bySize(orOff) })
Rotation.bySize(JSON.parse(text))
Rotation.bySize(unset ?? "10 MB")
Rotation.bySize(`${count} MB`)
Rotation.bySize(`${count}${text}`)
Stream.file("app.log", fileOptions)
Stream.file("app.log", { ...fileOptions, bufferSize: unset, maxPending: "1 MB" })
Stream.file("app.log", { bufferSize: 0, maxPending: "1 MB" })

export const wrapped = <T extends Size>(given: T) => Rotation.bySize(given)
export const inMegabytes = <T extends number>(given: T) => Rotation.bySize(`${given} MB`)
export const fromConfig = <C extends { size: string }>(given: C["size"]) => Formatter.json({ maxSize: given })
export const passedOn = <O extends Stream.FileOptions>(given: O) => Stream.file("app.log", given)
export const asValue: (size: Size) => Rotation.Rotation = Rotation.bySize
export const mapped = [size].map(Retention.totalSize)
export const byName = (name: "json" | "pino" | "text") => Formatter[name]({ maxSize: "1 MB" })
export const either = (count > 0 ? Stream.console : Otlp.stream)()
export const parameter: Parameters<typeof Rotation.bySize>[0] = size
export const options: Parameters<typeof Stream.file>[1] = fileOptions
export const needsDate: (...given: never) => Stream.Stream<never, Date> = Stream.batched<Date>
export const unlessOff = <T extends typeof orOff>(given: T) => (given === "off" ? undefined : Rotation.bySize(given))
export const unlike = [Stream.console, Formatter.json].map((make) => make())
