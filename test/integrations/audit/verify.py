"""A verifier written from docs/audit.md alone. Usage: verify.py LOG KEY. Prints the number of records."""
import gzip, hashlib, hmac, json, os, re, sys

folder, name = os.path.split(sys.argv[1])
key = sys.argv[2].encode()
names = os.listdir(folder)
BACKUP = re.compile(re.escape(name) + r"(?:_([\d.]{10}(?:_\d\d\.\d\d)?))?(?:\.(\d+))?(\.gz)?")
LINE = re.compile(rb'\{"v":1,"seq":(\d+),.*"prev":"([0-9a-f]{64})","mac":"([0-9a-f]{64})"\}', re.S)


def age(other):
    period, number, _ = BACKUP.fullmatch(other).groups()
    return (period, int(number or 0)) if period else ("", -int(number))


def is_json(text):
    try:
        json.loads(text)
        return True
    except ValueError:
        return False


backups = [n for n in names if n != name and BACKUP.fullmatch(n) and not (n.endswith(".gz") and n[:-3] in names)]
records, last = 0, None
for file in sorted(backups, key=age) + [name]:
    with (gzip.open if file.endswith(".gz") else open)(os.path.join(folder, file), "rb") as opened:
        *lines, rest = opened.read().split(b"\n")
    if rest and (file != name or is_json(rest)):
        lines.append(rest)
    for number, line in enumerate(lines, 1):
        match = LINE.fullmatch(line)
        seq, prev, mac = (int(match[1]), match[2].decode(), match[3].decode()) if match else (0, "", "")
        follows = (seq - 1, prev) == (last or (seq - 1, "0" * 64 if seq == 1 else prev))
        if not follows or mac != hmac.new(key, line[:-74], hashlib.sha256).hexdigest():
            sys.exit(f"{file}:{number}")
        records, last = records + 1, (seq, mac)
print(records)
