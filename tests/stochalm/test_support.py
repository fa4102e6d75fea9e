import pytest

from stochalm._support import atomic_write, require_extra


def write_then(path, failure=None):
    with atomic_write(path) as draft:
        draft.write_text("new")
        if failure:
            raise failure


def test_a_file_is_replaced_only_by_a_finished_one(tmp_path):
    target = tmp_path / "out.csv"
    target.write_text("old")
    with pytest.raises(KeyboardInterrupt):
        write_then(target, KeyboardInterrupt())
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
    write_then(target)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["new"]


def test_a_missing_folder_is_named(tmp_path):
    with pytest.raises(ValueError, match="no folder"):
        write_then(tmp_path / "absent" / "out.csv")


def test_a_missing_extra_is_named():
    with pytest.raises(ImportError, match=r"stablecore\[dask\]"):
        require_extra("not_installed.part", "dask")
