export const HELP = `Usage: logwright [options] [FILE...]

Prints, filters and summarises logs: JSON and logfmt from most loggers, plain text with a time
and a level, access logs and container logs. Each FILE is read with its backups, oldest first.
With no FILE, or with -, standard input is read.

Examples:
  logwright app.log --level warn --since 1h            What went wrong in the last hour?
  logwright app.log --level error --count-by route     Which routes fail most?
  logwright app.log --level error --every 5m           When did it start?
  logwright app.log --stats durationMs --by route      Which routes are slow?
  logwright app.log --grep timeout -i -C 3             What happened around each timeout?
  logwright app.log --where 'status>=500' --fields time,route,status --format csv
  logwright --follow --tail 10 api.log worker.log
  docker compose logs | logwright --count-by container

Filters, which can be repeated and all have to hold:
  -l, --level LEVEL       This level and above: trace, debug, info, warn, error, critical
  -s, --since WHEN        From then on: 90s, 15m, 1h, 2d, 1w, or a date or time such as
                          2026-03-05 or 2026-03-05T14:30, which is local unless it has a zone
  -u, --until WHEN        Before then
  -w, --where TEST        Records with such a field: path=value, or with != > >= < <=.
                          Quote it, or the shell takes > for a redirection
  -g, --grep TEXT         Records that contain this text
  -i, --ignore-case       --grep ignores letter case
  -E, --regex             --grep takes a regular expression

Summaries of the records that match:
      --count-by FIELD    How often each value occurs, most frequent first
      --stats FIELD       Count, min, p50, p95, p99 and max of a number
      --by FIELD          --stats for each value of this field
      --every INTERVAL    Counts over time: 10s, 5m, 1h, 1d

Output:
  -A, --after-context N   Also the N records after each match
  -B, --before-context N  Also the N records before each match
  -C, --context N         Both
  -n, --tail N            Only the last N matches, and with --follow all later ones
      --fields A,B        Only these fields
      --format NAME       pretty (the default), json, logfmt, csv, or raw for the file's own lines

Input:
  -m, --merge             Read several logs as one, in time order
  -f, --follow            Go on with what is written later, across rotations
      --no-backups        Skip the backups that there are now

Audit logs:
      --verify            Check the chain of FILE, with the key in LOGWRIGHT_AUDIT_KEY
      --last SEQ:MAC      The last receipt that you hold, which the log has to contain

  -h, --help              Show this help
  -v, --version           Show the version

A FIELD is a path such as user.id, or time, level, msg, logger, or file for the log's name.
A line that a filter cannot be applied to passes it, and standard error says how many did.
Colour is for terminals only, and follows NO_COLOR and FORCE_COLOR.

Exit codes: 0 done, 1 a file could not be read whole or did not verify, 2 wrong arguments.
`
