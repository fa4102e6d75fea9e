"""Files are written whole, whatever happens to their writer or beside it."""

import errno
import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import stochalm as alm
from stochalm._support import atomic_write
from stochalm._support.files import write_together


def write_one(path, text):
    with atomic_write(path) as draft:
        draft.write_text(text)


def write_set(path, text):
    write_together(path.parent, {path.name: text})


each_writer = pytest.mark.parametrize("write", [write_one, write_set])


def contents(folder):
    return {path.name: path.read_text() for path in folder.iterdir()}


def test_a_second_writer_waits_until_the_first_has_moved_all_its_files(tmp_path, monkeypatch):
    replace, second = os.replace, []

    def start_another_after_one_move(source, target):
        replace(source, target)
        if not second:
            files = dict.fromkeys("abc", "second")
            second.append(threading.Thread(target=write_together, args=(tmp_path, files)))
            second[0].start()
            second[0].join(0.3)

    monkeypatch.setattr(os, "replace", start_another_after_one_move)
    write_together(tmp_path, dict.fromkeys("abc", "first"))
    second[0].join()
    assert contents(tmp_path) == dict.fromkeys("abc", "second")


def test_many_writers_leave_one_set(tmp_path):
    with ThreadPoolExecutor(6) as pool:
        list(pool.map(lambda n: write_together(tmp_path, dict.fromkeys("abc", str(n))), range(30)))
    assert contents(tmp_path).keys() == set("abc")
    assert len(set(contents(tmp_path).values())) == 1


def test_a_draft_is_removed_once_its_writer_is_killed_and_not_before(tmp_path):
    script = (
        "import sys; from stochalm._support import atomic_write\n"
        "with atomic_write(sys.argv[1]) as draft: draft.write_text('half'); input('\\n')"
    )
    with subprocess.Popen(
        [sys.executable, "-c", script, tmp_path / "a"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        cwd=Path(alm.__file__).parents[1],
    ) as writer:
        writer.stdout.readline()
        write_set(tmp_path / "b", "new")
        assert [path.read_text() for path in tmp_path.glob(".*/*/a")] == ["half"]
        writer.kill()
    write_one(tmp_path / "b", "new")
    assert contents(tmp_path) == {"b": "new"}


@each_writer
def test_only_abandoned_drafts_are_removed(tmp_path, write):
    (tmp_path / ".unfinished-k2_x81ab" / "new").mkdir(parents=True)
    (tmp_path / ".unfinished-thoughts" / "mine").mkdir(parents=True)
    write(tmp_path / "a", "new")
    assert sorted(os.listdir(tmp_path)) == [".unfinished-thoughts", "a"]


@each_writer
@pytest.mark.parametrize("mode", [0o444, 0o666] if sys.platform == "win32" else [0o600, 0o664])
def test_permissions_are_kept(tmp_path, write, mode):
    if mode == 0o444 and write is write_one:
        pytest.skip("Windows lets a read-only file be moved, but not replaced in one step")
    path, plain = tmp_path / "a", tmp_path / "plain"
    write(path, "old")
    plain.touch()
    assert path.stat().st_mode == plain.stat().st_mode
    path.chmod(mode)
    write(path, "new")
    assert (path.read_text(), path.stat().st_mode & 0o777) == ("new", mode)
    assert sorted(os.listdir(tmp_path)) == ["a", "plain"]


@each_writer
def test_drafts_are_private_except_where_they_would_stay_so(tmp_path, monkeypatch, write):
    """On Windows, Python gives a folder of mode 0o700 rights that pass to its files for good."""
    mkdir, modes = Path.mkdir, set()

    def watched(path, mode=0o777, **options):
        modes.add(mode)
        mkdir(path, mode, **options)

    monkeypatch.setattr(Path, "mkdir", watched)
    write(tmp_path / "a", "new")
    assert min(modes) == (0o777 if sys.platform == "win32" else 0o700)


@each_writer
@pytest.mark.parametrize("step", ["fsync", "replace"])
def test_an_error_names_the_file_and_not_its_draft(tmp_path, monkeypatch, write, step):
    def fail(*arguments):
        raise OSError(errno.EIO, f"cannot use {arguments[0]}", *arguments[:-1])

    monkeypatch.setattr(os, step, fail)
    with pytest.raises(OSError, match="Input/output error") as caught:
        write(tmp_path / "a", "new")
    assert caught.value.filename == str(tmp_path / "a")
    assert not os.listdir(tmp_path)


@each_writer
def test_the_longest_name_can_be_written(tmp_path, write):
    write(tmp_path / ("n" * 255), "new")
    assert contents(tmp_path) == {"n" * 255: "new"}
