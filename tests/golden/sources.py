"""History as release 0.1.0 left it on disk: an archive of any pinned journal, and one data folder."""

import json
import lzma
from base64 import b64encode
from hashlib import sha256
from pathlib import Path

from tests.golden.journals import DATA

# Four managers, their outputs, an early snapshot and a last one. That release's service wrote it.
DATABASE = DATA / "monitor.db.xz"


def unpack_folder(folder: Path) -> None:
    folder.mkdir()
    (folder / "monitor.db").write_bytes(lzma.decompress(DATABASE.read_bytes()))


def archive_of(records: list[bytes]) -> bytes:
    """Format 1, written out here so that it cannot change with the product. Stored, it would not compress."""
    contents = [
        {"archive": "pretrade-journal", "format": 1, "origin": "data"},
        *({"partition": 0, "offset": offset, **_content(data)} for offset, data in enumerate(records)),
        {"seal": {"records": len(records)}},
    ]
    lines, digest = [], ""
    for number, fields in enumerate(contents, 1):
        body = json.dumps({"line": number, **fields}, ensure_ascii=False, separators=(",", ":"))
        digest = sha256((digest + body).encode()).hexdigest()
        lines.append(f'{body[:-1]},"hash":"{digest}"}}\n')
    return "".join(lines).encode()


def _content(data: bytes) -> dict[str, str]:
    assert len(data) <= 512 * 1024, "an export would split this record over several lines"
    try:
        return {"text": data.decode()}
    except UnicodeDecodeError:
        return {"base64": b64encode(data).decode()}
