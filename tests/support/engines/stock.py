"""Each engine's command, and the folder of the dictionaries that it comes with."""

import atexit
import functools
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import pytest

from rueda.broker import resolve_jars
from support.needs import program

QUICKFIXJ = ("org.quickfixj:quickfixj-core:2.3.1", "org.quickfixj:quickfixj-messages-all:2.3.1")
_HERE = Path(__file__).parent
_QUICK_START = ("-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-Xmx256m")


def quickfix_command():
    dictionaries = Path(sys.prefix, "share", "quickfix")
    if not (dictionaries / "FIX44.xml").exists():
        pytest.skip("needs QuickFIX: the quickfix-ssl wheel is not built for this platform")
    return [sys.executable, "-P", str(_HERE / "quickfix_engine.py")], dictionaries


@functools.cache
def quickfixj_command():
    java, javac, _ = program("java"), program("javac"), program("mvn")
    jars, built = resolve_jars(*QUICKFIXJ), Path(tempfile.mkdtemp(prefix="quickfixj-"))
    atexit.register(shutil.rmtree, built)
    source, quickly = _HERE / "QuickFixJEngine.java", [f"-J{flag}" for flag in _QUICK_START]
    subprocess.run([javac, *quickly, "-cp", f"{jars}/*", "-d", built, source], check=True)
    with zipfile.ZipFile(next(jars.glob("quickfixj-messages-all-*.jar"))) as jar:
        jar.extractall(built, ["FIX44.xml", "FIXT11.xml", "FIX50SP2.xml"])
    return [java, *_QUICK_START, "-cp", f"{built}:{jars}/*", "QuickFixJEngine"], built


ENGINES = {"quickfix": quickfix_command, "quickfixj": quickfixj_command}
