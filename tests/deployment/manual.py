"""The manual's own lines, so that the checks run what users are told to."""

import re

from tests.support.data import ROOT


def block_with(words, page="docs/deploying.md"):
    """The one code block of the page that holds these words."""
    blocks = re.findall(r"^```\w+\n(.*?)^```", (ROOT / page).read_text(), re.MULTILINE | re.DOTALL)
    (block,) = [block for block in blocks if words in block]
    return block
