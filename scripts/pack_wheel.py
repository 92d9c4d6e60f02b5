"""Packs a prefix that scripts/package has laid out as a Python wheel, and prints the wheel's path.

It holds no Python. pip puts bin/ among the environment's scripts and the rest under its root, so the
command finds lib/tickpipe beside itself as it does in the other packages.
"""

import argparse
import base64
import hashlib
import stat
import zipfile
from pathlib import Path


def add(wheel: zipfile.ZipFile, name: str, contents: bytes, mode: int = 0o644) -> str:
    """Adds a file, and returns its line for RECORD."""
    entry = zipfile.ZipInfo(name)
    entry.external_attr = (stat.S_IFREG | mode) << 16
    wheel.writestr(entry, contents, zipfile.ZIP_DEFLATED)
    digest = base64.urlsafe_b64encode(hashlib.sha256(contents).digest()).decode().rstrip("=")
    return f"{name},sha256={digest},{len(contents)}\n"


def pack(prefix: Path, output: Path, version: str, summary: str, platform: str) -> Path:
    name, tag = f"tickpipe-{version}", f"py3-none-{platform}"
    metadata = {
        "METADATA": f"Metadata-Version: 2.1\nName: tickpipe\nVersion: {version}\nSummary: {summary}\n",
        "WHEEL": f"Wheel-Version: 1.0\nGenerator: tickpipe\nRoot-Is-Purelib: false\nTag: {tag}\n",
    }
    path = output / f"{name}-{tag}.whl"
    with zipfile.ZipFile(path, "w") as wheel:
        record = ""
        for file in sorted(filter(Path.is_file, prefix.rglob("*"))):
            place = f"scripts/{file.name}" if file.parent == prefix / "bin" else f"data/{file.relative_to(prefix)}"
            record += add(wheel, f"{name}.data/{place}", file.read_bytes(), stat.S_IMODE(file.stat().st_mode))
        for title, text in metadata.items():
            record += add(wheel, f"{name}.dist-info/{title}", text.encode())
        add(wheel, f"{name}.dist-info/RECORD", f"{record}{name}.dist-info/RECORD,,\n".encode())
    return path


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("prefix", type=Path)
    parser.add_argument("output", type=Path)
    for option in ["--version", "--summary", "--platform"]:
        parser.add_argument(option, required=True)
    print(pack(**vars(parser.parse_args())))


if __name__ == "__main__":
    main()
