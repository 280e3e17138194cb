"""Builds the wheel, as the build backend of pip and for `build-wheel`.

It uses only the standard library, so that building fetches nothing but what Maven needs.
"""

import base64
import hashlib
import subprocess
import sys
import zipfile
from pathlib import Path
from typing import NoReturn

CHECKOUT = Path(__file__).resolve().parents[2]
PACKAGE = CHECKOUT / "python/sonde"
TARGET = CHECKOUT / "ops/target"
# A fixed date makes the same files give the same wheel.
DATE = (1980, 1, 1, 0, 0, 0)

METADATA = """\
Metadata-Version: 2.4
Name: sonde
Version: {version}
Summary: Infers a spatial field from indirect measurements, with honest uncertainty
License-Expression: Apache-2.0
License-File: LICENSE
Requires-Python: >=3.11
Requires-Dist: numpy>=1.23
Requires-External: java (>=17)
Description-Content-Type: text/markdown

"""
WHEEL = "Wheel-Version: 1.0\nGenerator: sonde_build\nRoot-Is-Purelib: true\nTag: py3-none-any\n"


class UnsupportedOperation(Exception):
    """Tells a build tool to make the wheel straight from the checkout."""


def build_sdist(sdist_directory: str, config_settings: object = None) -> NoReturn:
    raise UnsupportedOperation("Sonde's source is its git repository; build a wheel from that")


def build_wheel(wheel_directory: str, config_settings: object = None, metadata_directory: object = None) -> str:
    # The launcher builds whatever is stale, and says what is missing if it cannot.
    built = subprocess.run(["bash", CHECKOUT / "sonde", "--version"], stdout=subprocess.PIPE, text=True, check=False)
    if built.returncode != 0:
        sys.exit(built.returncode)
    version = built.stdout.split()[-1].replace("-SNAPSHOT", ".dev0")
    info = f"sonde-{version}.dist-info"
    sources = [*sorted(PACKAGE.glob("*.py")), PACKAGE / "py.typed"]
    files = {
        **{f"sonde/{path.name}": path.read_bytes() for path in sources},
        **{f"sonde/java/{name}": (TARGET / name).read_bytes() for name in ["sonde.jar", *_class_path()]},
        "sonde/java/jvm.options": (CHECKOUT / "ops/src/main/bin/jvm.options").read_bytes(),
        f"{info}/licenses/LICENSE": (CHECKOUT / "LICENSE").read_bytes(),
        f"{info}/METADATA": METADATA.format(version=version).encode() + (CHECKOUT / "docs/python.md").read_bytes(),
        f"{info}/WHEEL": WHEEL.encode(),
        f"{info}/entry_points.txt": b"[console_scripts]\nsonde = sonde.__main__:main\n",
    }
    record = [f"{name},sha256={_digest(content)},{len(content)}\n" for name, content in files.items()]
    files[f"{info}/RECORD"] = "".join([*record, f"{info}/RECORD,,\n"]).encode()
    wheel = Path(wheel_directory, f"sonde-{version}-py3-none-any.whl")
    wheel.parent.mkdir(parents=True, exist_ok=True)
    draft = wheel.with_suffix(".part")
    with zipfile.ZipFile(draft, "w") as archive:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name, DATE)
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, content, zipfile.ZIP_STORED if name.endswith(".jar") else zipfile.ZIP_DEFLATED)
    return draft.replace(wheel).name


def _class_path() -> list[str]:
    """The jars that the manifest names. Their folder may also hold those of an earlier build."""
    with zipfile.ZipFile(TARGET / "sonde.jar") as jar:
        lines = jar.read("META-INF/MANIFEST.MF").decode().replace("\r\n", "\n").replace("\n ", "").splitlines()
    return next(line for line in lines if line.startswith("Class-Path:")).split()[1:]


def _digest(content: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()


if __name__ == "__main__":
    print(Path(sys.argv[1], build_wheel(sys.argv[1])))
