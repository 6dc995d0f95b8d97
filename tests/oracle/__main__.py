"""`python -m tests.oracle FILE...` replays JSON Lines through the model; `-` is standard input."""

import fileinput
import json

from tests.oracle import Model

model = Model()
with fileinput.input(encoding="utf-8") as lines:
    for line in filter(str.strip, lines):
        for output in model.apply(json.loads(line)):
            print(json.dumps(output, ensure_ascii=False))
