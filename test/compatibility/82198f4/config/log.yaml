streams:
  screen:
    type: console
    to: split
    level: warn
    format: { type: text, template: "{level} [{logger}] {msg}", levelPadding: 5 }
  app:
    type: file
    path: app.log
    format: json
    framing: json-seq
    rotation: { byTime: 1 day, maxSize: 1 KB, timeZone: Asia/Tokyo }
    retention: { files: 10, age: 30 days, totalSize: 2 GB }
    permissions: "600"
    bufferSize: 0
  audit:
    type: file
    path: audit.csv
    format:
      type: csv
      columns: [level, msg, metadata.user.password]
      separator: ";"
    mode: append
    rotation: 10 MB
    retention: forever
    compress: true
    flushEvery: 5 seconds
    maxPending: 1 MB
    fsync: true
loggers:
  default:
    level: info
    streams: [screen, app, audit]
    redact: [password]
  db:
    level: trace
    streams: [app]
