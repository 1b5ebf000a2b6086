"""Results that are saved, and opened elsewhere."""

import io
import json
import pickle
import zipfile
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import seiscore as sc
from tests.support import drivers
from tests.support.reopening import assert_reopened_alike


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("saved") / "result.zip"
    sc.io.write_result(drivers.solved(drivers.moment_tensor), path)
    return path


def changed(saved, folder, member, change):
    """A sound zip file, in which one member has gone through `change`."""
    with zipfile.ZipFile(saved) as old, zipfile.ZipFile(folder / "changed.zip", "w") as new:
        for name in old.namelist():
            content = old.read(name)
            if name == member and name.endswith(".json"):
                change(entries := json.loads(content))
                content = json.dumps(entries)
            elif name == member:
                content = change(content)
            new.writestr(name, content)
    return folder / "changed.zip"


def npy(array):
    np.save(file := io.BytesIO(), array, allow_pickle=True)
    return file.getvalue()


def test_every_kind_prints_alike_in_a_new_process(tmp_path):
    """The trials draw every figure of each."""
    assert_reopened_alike(tmp_path, ["slip", "depth_fit", "epicenter_map", "velocity_profile"])


def test_the_file_is_plain_json_and_arrays(saved):
    result = drivers.solved(drivers.moment_tensor)
    with zipfile.ZipFile(saved) as archive:
        manifest = json.loads(archive.read("manifest.json"))
        assert json.loads(archive.read("summary.json")) == json.loads(json.dumps(result.to_dict()))
        arrays = [np.load(archive.open(n)) for n in archive.namelist() if n.endswith(".npy")]
    assert (manifest["format_version"], manifest["written_by"]) == (1, sc.__version__)
    assert manifest["call"]["arguments"]["bootstrap"] == 20
    assert any(np.array_equal(array, result.covariance) for array in arrays)


@given(st.text())
def test_any_text_survives(tmp_path, name):
    result = replace(drivers.solved(drivers.depth_from_phases), left_out={name: name})
    sc.io.write_result(result, tmp_path / "result", overwrite=True)
    assert sc.io.read_result(tmp_path / "result").left_out == {name: name}


@given(st.floats(0, 1, exclude_max=True), st.integers(0, 255))
def test_a_damaged_file_is_refused_by_name_or_is_whole(saved, tmp_path, place, flip):
    content, path = bytearray(saved.read_bytes()), tmp_path / "damaged.zip"
    index = int(place * len(content))
    content[index] ^= flip
    path.write_bytes(content if flip else content[:index])
    try:
        result = sc.io.read_result(path)
    except (sc.StorageError, sc.TooLargeError) as error:
        assert "damaged.zip" in str(error)
    else:  # such as a date in the zip's directory
        assert flip
        assert result.to_dict() == drivers.solved(drivers.moment_tensor).to_dict()


class Trap:
    def __reduce__(self):
        return pytest.fail, ("the file has run code",)


@pytest.mark.parametrize(
    ("member", "change", "message"),
    [
        ("manifest.json", lambda m: m.update(format_version=2), "newer .* upgrade"),
        ("manifest.json", lambda m: m.update(format="other"), "not a seiscore result"),
        ("objects.json", lambda o: o[0].update(type="os.system"), "not a kind"),
        ("objects.json", lambda o: o[-1]["fields"].update(__class__=1), "has no '__class__'"),
        ("objects.json", lambda o: o[-1]["fields"].pop("tensor"), "lacks its tensor"),
        ("objects.json", lambda o: o[-1]["fields"].update(tensor=3), "damaged"),
        ("objects.json", lambda o: o.pop(), "damaged"),
        ("arrays/0.npy", lambda _: npy(np.array([Trap()])), "other than numbers"),
        ("arrays/0.npy", lambda _: pickle.dumps(Trap()), "damaged"),
        ("arrays/0.npy", lambda content: content[:-8], "not as long"),
    ],
)
def test_what_is_newer_or_not_a_result_is_refused(saved, tmp_path, member, change, message):
    with pytest.raises(sc.StorageError, match=f"changed.zip .*{message}"):
        sc.io.read_result(changed(saved, tmp_path, member, change))


def test_a_field_that_the_file_lacks_takes_its_default(saved, tmp_path):
    older = changed(saved, tmp_path, "objects.json", lambda o: o[-1]["fields"].pop("flagged"))
    assert sc.io.read_result(older).flagged == {}


def test_a_failed_write_leaves_the_earlier_file(tmp_path, monkeypatch):
    result, path = drivers.solved(drivers.moment_tensor), tmp_path / "result.zip"
    path.write_text("earlier")
    with pytest.raises(sc.StorageError, match="exists"):
        sc.io.write_result(result, path)
    with pytest.raises(sc.InputTypeError, match="not dict"):
        sc.io.write_result(result.to_dict(), path, overwrite=True)

    def full_disk(*_, **__):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(np, "save", full_disk)
    with pytest.raises(sc.StorageError, match="No space"):
        sc.io.write_result(result, path, overwrite=True)
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "earlier")
