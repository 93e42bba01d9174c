"""The tests run the program that FLOORPOST_PROGRAM names, or else `floorpost`."""

from pathlib import Path

import pytest

# The market is 20.00 by 20.05. A seller takes 300 shares at 10:00, and the bid rises at 10:02.
MADE_UP_DAY = """\
34200,1,1,500,200000,1
34200,1,2,500,200500,-1
36000.123456789,4,1,300,200000,1
36120,1,3,100,200200,1
"""


@pytest.fixture
def made_up_day(tmp_path: Path) -> Path:
    path = tmp_path / "QQZ_2019-03-14_34200000_57600000_message_10.csv"
    path.write_text(MADE_UP_DAY)
    return path
