"""Builds release 1.0.0, the peer of the pipelines and of the start-up times."""
import functools
import os
import re
import subprocess
from pathlib import Path
from typing import Optional

ROOT = Path(__file__).resolve().parent.parent.parent


@functools.lru_cache(maxsize=None)
def commands() -> Optional[str]:
    """Returns the folder of the release's commands, which it builds in the current folder, or says why it cannot."""
    commit = re.findall(r'releaseCommit = "(\w+)"', (ROOT / "test/compat/build_test.go").read_text())[0]
    try:
        archive = subprocess.run(["git", "-C", str(ROOT), "archive", commit], check=True, capture_output=True).stdout
    except (OSError, subprocess.CalledProcessError):
        print(f"\nThe comparisons with release 1.0.0 are skipped: they need a full git clone, with commit {commit}.")
        return None
    os.mkdir("release")
    subprocess.run(["tar", "-xf", "-", "-C", "release"], check=True, input=archive)
    folder = os.path.abspath("release/bin")
    subprocess.run(["make", "-s", "-C", "release", "build", f"BIN={folder}"], check=True, stdout=subprocess.DEVNULL)
    return folder
