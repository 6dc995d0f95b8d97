"""`python -m tests.files.scaling`: how much longer each reader takes for ten times the rows."""

import contextlib
import csv
import io
import tempfile
import time
from collections import deque
from pathlib import Path

from monitor.cli.main import main
from monitor.files.events import read_events
from tests.files.fix import fix_logs
from tests.files.statement.statements import Line, statement
from tests.files.workbooks import xls, xlsx

ROWS = 2_000
REPEATS = 3


def as_csv(rows):
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue().encode("gbk")


def codes(rows):
    return [str(102_500_000 + number) for number in range(rows)]


def holdings(rows):
    bonds = (Line(f"1103.51.01.{code} IB", "债券", "1005000.00", "10000", "100.50") for code in codes(rows))
    return statement(
        [Line("1103", "债券投资"), Line("1103.51", "银行间"), Line("1103.51.01", "成本"), *bonds], True
    )


def master(rows):
    header = ["代码", "发行人", "债券类型", "发行总额(亿元)", "起息日期", "到期日期"]
    return [header, *([code, "发行人", "中期票据", "5", "2025-01-02", "2030-01-02"] for code in codes(rows))]


def blotter(rows):
    return as_csv(
        [["代码", "方向", "数量(手)", "净价"], *([code, "买入", "10", "99.5"] for code in codes(rows))]
    )


def fix_log(rows):
    pair = [fix_logs.NEW, fix_logs.FILL]
    bodies = (
        body.replace("11=a", f"11={n}").replace("17=e1", f"17={n}") for n in range(rows // 2) for body in pair
    )
    return fix_logs.log(*bodies).encode()


CASES = {
    "valuation, CSV": ("valuation --fund F", lambda rows: as_csv(holdings(rows))),
    "valuation, xlsx": ("valuation --fund F", lambda rows: xlsx({"表": holdings(rows)})),
    "valuation, xls": ("valuation --fund F", lambda rows: xls({"表": holdings(rows)})),
    "instruments, xlsx": ("instruments", lambda rows: xlsx({"表": master(rows)})),
    "list": ("list pool", blotter),
    "prices": ("prices", blotter),
    "orders": ("orders --fund F", blotter),
    "fix": ("fix", fix_log),
    "events, 100 times the rows": (None, lambda rows: '{"type":"close","by":"某"}\n'.encode() * rows * 100),
}


def seconds(words, path):
    start = time.process_time()
    if words is None:
        deque(read_events([str(path)]), 0)
    else:
        with (
            contextlib.redirect_stdout(io.TextIOWrapper(io.BytesIO())),
            contextlib.redirect_stderr(io.StringIO()),
        ):
            assert main(["import", *words.split(), str(path)]) == 0
    return time.process_time() - start


if __name__ == "__main__":
    print(f"| reader | {ROWS:,} rows | {10 * ROWS:,} rows | ratio |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for name, (words, make) in CASES.items():
            times = []
            for rows in (ROWS, 10 * ROWS):
                file = Path(folder, "input")
                file.write_bytes(make(rows))
                times.append(min(seconds(words, file) for _ in range(REPEATS)))
            print(f"| {name} | {times[0]:.3f} s | {times[1]:.2f} s | {times[1] / times[0]:.1f} |")
