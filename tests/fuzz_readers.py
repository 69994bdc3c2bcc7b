"""Fuzz every reader of text with atheris, outside CI. Anything but an InputError stops it.

    pip install atheris
    python -m tests.fuzz_readers FOLDER -max_total_time=120

FOLDER keeps the inputs that reached new code, so that a later run goes on from them. An input's first byte
picks the reader, and the rest is the file.
"""

import logging
import sys
import warnings
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["swapyard.reading", "swapyard_solver.plant"]):
    from tests.unit.reading.any_input import SAMPLES, WORDS, is_read

READERS = list(SAMPLES)


def read_one(data):
    if data:
        is_read(READERS[data[0] % len(READERS)], data[1:])


def main():
    folder = Path(sys.argv[1])
    corpus = folder / "corpus"
    corpus.mkdir(parents=True, exist_ok=True)
    for index, name in enumerate(READERS):
        for number, sample in enumerate(SAMPLES[name]):
            (corpus / f"{name}-{number}").write_bytes(bytes([index]) + sample)
    escaped = ("".join(f"\\x{byte:02x}" for byte in word.encode()) for word in set(WORDS) if word)
    (folder / "words").write_text("".join(f'"{word}"\n' for word in escaped))
    logging.disable()
    warnings.simplefilter("error")
    options = [f"-dict={folder / 'words'}", f"-artifact_prefix={folder}/", "-max_len=400", "-timeout=20"]
    atheris.Setup([sys.argv[0], str(corpus), *options, *sys.argv[2:]], read_one)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
