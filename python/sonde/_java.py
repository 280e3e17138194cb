"""Finds Java and Sonde's jars, and gives the command line that starts them."""

import os
import re
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TextIO

from sonde._errors import SondeError

MIN_JAVA = 17
INSTALL = (
    "install it with 'conda install -c conda-forge openjdk', 'apt install default-jre-headless' or "
    "'brew install openjdk', or set JAVA_HOME"
)
VECTOR_MODULE = "jdk.incubator.vector"
# Java announces the Vector API on standard error, so only the commands that compute at length ask for it.
VECTOR_COMMANDS = {"run", "resume", "update", "compare", "check", "predict", "serve", "worker"}


def command(arguments: Sequence[str], *, terminal: bool = False) -> list[str]:
    """The equal of `bin/sonde ARGUMENTS`, without the need for a shell."""
    java = _java()
    release = _release(java)
    version = re.search(r'JAVA_VERSION="(\d+)', release)
    if version and int(version[1]) < MIN_JAVA:
        raise SondeError(f"Sonde needs Java {MIN_JAVA} or later, and {java} is older; {INSTALL}")
    jar, options_file = _files()
    options = [f"@{options_file}"]
    if VECTOR_COMMANDS.intersection(arguments[:1]) and ("MODULES=" not in release or VECTOR_MODULE in release):
        options.append(f"--add-modules={VECTOR_MODULE}")
    if terminal:
        options.append("-Dsonde.terminal=true")
    classes = jar.with_suffix(".jsa")
    if Path(f"{classes}.java").resolve() == java and classes.exists() and classes.stat().st_mtime > jar.stat().st_mtime:
        options.append(f"-XX:SharedArchiveFile={classes}")
    return [str(java), *options, *os.environ.get("SONDE_JAVA_OPTS", "").split(), "-jar", str(jar), *arguments]


def is_terminal(stream: TextIO | None) -> bool:
    return stream is not None and stream.isatty() and os.environ.get("TERM") != "dumb"


def _java() -> Path:
    home = os.environ.get("JAVA_HOME")
    if home:
        found = shutil.which("java", path=Path(home, "bin"))
    else:
        # A notebook's kernel often runs without its conda environment on the PATH.
        found = shutil.which("java", path=Path(sys.prefix, "bin")) or shutil.which("java")
    if found is None:
        where = f"JAVA_HOME is {home}, which has none" if home else "there is none on the PATH"
        raise SondeError(f"Sonde needs Java {MIN_JAVA} or later, and {where}; {INSTALL}")
    return Path(found).resolve()


def _release(java: Path) -> str:
    """What a Java installation says of its version and modules, if anything."""
    try:
        return (java.parent.parent / "release").read_text(encoding="utf-8", errors="replace")
    except OSError:
        return ""


def _files() -> tuple[Path, Path]:
    """The jar and the options for Java: those of the wheel, or else those of the checkout that holds this package."""
    package = Path(__file__).resolve().parent
    if (package / "java").is_dir():
        return package / "java/sonde.jar", package / "java/jvm.options"
    checkout = package.parent.parent
    jar = checkout / "ops/target/sonde.jar"
    if not jar.exists():
        raise SondeError(f"Sonde has not been built; run {checkout / 'sonde'} --version")
    return jar, checkout / "ops/src/main/bin/jvm.options"
