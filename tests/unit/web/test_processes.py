import re
import subprocess
import sys
from contextlib import closing

import pytest

from swapyard.web.safety.readers import Readers
from swapyard_solver.errors import InputError


def test_reading_is_stopped_at_the_deadline_and_the_next_upload_is_read():
    with closing(Readers(seconds=0.5)) as readers:
        with pytest.raises(InputError, match=r"longer than the limit of 0\.5 s"):
            readers.call(re.fullmatch, "(a*)*b", "a" * 60)  # which would take years, in compiled code
        assert readers.call(max, 1, 2) == 2


def test_a_helper_process_neither_reads_standard_input_nor_prints_into_its_answers():
    program = (
        "from swapyard.web.processes import take_pipes; import sys; requests, answers = take_pipes(); "
        "print('noise', flush=True); answers.write(sys.stdin.buffer.read() + b'|' + requests.read()); "
        "answers.flush()"
    )
    assert subprocess.check_output([sys.executable, "-c", program], input=b"7") == b"|7"
