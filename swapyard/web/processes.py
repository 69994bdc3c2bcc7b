"""Starting the server's helper processes, and the pipes through which they talk to it."""

import os
import subprocess
import sys
from typing import BinaryIO


def start_module(name: str) -> "subprocess.Popen[bytes]":
    """Run a module as a program, with a pipe each way."""
    # -P keeps files in the working directory from being imported.
    command = [sys.executable, "-P", "-X", "utf8", "-m", name]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)


def take_pipes() -> tuple[BinaryIO, BinaryIO]:
    """In a helper process, move the pipes from and to the server off standard input and output.

    On Windows, loading SciPy hangs while another thread waits on standard input (numpy#24290). And a
    library that prints would corrupt the answers.
    """
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nothing = os.open(os.devnull, os.O_RDWR)
    os.dup2(nothing, 0)
    os.dup2(nothing, 1)
    os.close(nothing)
    return requests, answers
