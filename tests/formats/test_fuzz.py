"""Whatever happens to a file, reading it gives an instance or one clear error."""

import io

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import EXAMPLES, SAMPLES

import suls

workbook = io.BytesIO()
pd.read_csv(EXAMPLES / "plan.csv").to_excel(workbook, index=False)
ORIGINALS = {
    "table": (EXAMPLES / "plan.csv").read_bytes(),
    "authors": (SAMPLES / "example1_authors_format.txt").read_bytes(),
    "workbook": workbook.getvalue(),
}
TOKENS = [
    *(bytes([byte]) for byte in b',;"[]{}\n\t\0-.%=0'),
    *(b"1e999", b"NaN", b"null", b"9" * 5000, b"[" * 5000, b"1/0", b"\xff\xfe", "²".encode()),
]
INSERTS = st.one_of(st.sampled_from(TOKENS), st.binary(max_size=4))
EDITS = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 12), INSERTS), min_size=1, max_size=4)


@pytest.mark.parametrize("kind", ORIGINALS)
@settings(max_examples=8 * settings.default.max_examples)
@given(edits=EDITS)
def test_damaged_files(tmp_path, kind, edits):
    data, path = bytearray(ORIGINALS[kind]), tmp_path / "damaged"
    for place, removed, inserted in edits:
        start = int(place * len(data))
        data[start : start + removed] = inserted
    path.write_bytes(data)
    try:
        outcome = suls.read_instance(path)
    except suls.InputError as error:
        outcome = str(error)
    if isinstance(outcome, str):
        assert outcome.startswith(f"{path}: ")
        assert len(outcome) < 2000
    else:
        for stage in outcome.stages:
            assert stage.probability.sum() == pytest.approx(1)
            assert 0 <= stage.demand.min() <= stage.demand.max() < float("inf")
