import os

import pytest

from uav_mission_planner import InputError
from uav_mission_planner.formats.parsing.files import write_atomically


def test_a_failed_write_leaves_the_old_file_and_no_draft(write, monkeypatch):
    path = write("plan.json", "old")

    def full_disk(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError, match="No space left"):
        write_atomically(path, b"new")
    assert [(each.name, each.read_text()) for each in path.parent.iterdir()] == [("plan.json", "old")]


def test_a_link_is_written_through(write, tmp_path):
    target = write("target", "old")
    (tmp_path / "link").symlink_to(target)
    write_atomically(tmp_path / "link", b"new")
    assert target.read_text() == "new"
