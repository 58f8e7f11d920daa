"""Feed damaged files to the readers and the model parser, which must raise only okun's own errors.

The first argument is the number of seconds, 180 by default.
"""

import gzip
import io
import random
import sys
import tempfile
import time
import traceback
import zipfile
from collections import Counter
from contextlib import suppress
from pathlib import Path

import pandas as pd
from timing import DATA, report

import okun
from okun.data.reading import large
from okun.filters.modelfile import preset_text

PIECES = [
    *(bytes([letter]) for letter in b',;\t|"\n\r .-:()%/\\e0199[]={}^*_`\x00\xff'),
    b"2007Q1",
    b"date",
    b"year",
    b"1e999",
    b"value",
    b"sep=;\n",
]
PIECES += [
    b"quarter",
    b"CDID",
    b"OBS_VALUE",
    b"TIME_PERIOD",
    b"31/02/2001",
    b"Jan",
    b"inf",
    b"(-1)",
    b"_gap",
    b"Total",
    b"2007.25",
]


def seeds():
    frame = pd.DataFrame({"date": ["2000Q1", "2000Q2", "2000Q3"], "id": ["01", "01", "01"], "x": [1.5, 2, 1234.5]})
    texts = [frame.to_csv(index=False), frame.T.to_csv(header=False), frame.melt("date").to_csv(sep=";", decimal=",")]
    found = [
        text.encode() for text in (*texts, "year,quarter,x\n2000,1,5\n,2,6\n", "d,x\n01/02/2000,1\n01/05/2000,2\n")
    ]
    for write in (frame.to_excel, frame.to_stata, frame.to_parquet):
        write(buffer := io.BytesIO())
        found.append(buffer.getvalue())
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("a.csv", found[0])
    heads = [b"\n".join(file.read_bytes().splitlines()[:12]) for file in (DATA.parent / "downloads").glob("*.csv")]
    return [
        *found,
        *found[:5],
        buffer.getvalue(),
        gzip.compress(found[0]),
        b"a,geo\\time\t2001 \t2000\nX,DE\t1 p\t: \n",
        *heads,
    ]


def damaged(content, chance):
    for _ in range(chance.choice([1, 1, 2, 3, 8])):
        at, other = chance.randrange(len(content) + 1), chance.randrange(len(content) + 1)
        piece = chance.choice([chance.choice(PIECES), content[other : other + chance.randrange(30)], b""])
        content = content[:at] + piece + content[at + chance.choice([0, 0, 1, 1, 2, 5, 20, 10**6]) :]
    return content


if __name__ == "__main__":
    chance, files, model = random.Random(0), seeds(), preset_text("vitek").encode()
    stop, tried, escaped = time.monotonic() + float(sys.argv[1] if sys.argv[1:] else 180), 0, Counter()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "input"
        while time.monotonic() < stop:
            read, tried = (
                chance.choice([okun.read, okun.read, okun.read_panel, okun.filters.Model.from_toml]),
                tried + 1,
            )
            path.write_bytes(
                content := damaged(chance.choice(files) if read.__name__ != "from_toml" else model, chance)
            )
            large.LARGE = chance.choice([0, 10**9])
            try:
                with suppress(okun.OkunError):
                    read(path)
            except Exception as error:
                place = next(f for f in reversed(traceback.extract_tb(error.__traceback__)) if "okun" in f.filename)
                if not escaped[place.filename, place.lineno]:
                    print(f"{Path(place.filename).name}:{place.lineno} {error!r:.100} on {content[:200]!r}")
                escaped[place.filename, place.lineno] += 1
    report("Damaged inputs tried", tried)
    report("  that raised something other than okun's errors", escaped.total(), "bar: 0")
