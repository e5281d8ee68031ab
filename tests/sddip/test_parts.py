"""A new level, method or family cannot go wrong in silence."""

import pytest

import suls
from suls.methods.catalogue import LEVELS, Method
from suls.methods.settings import DECLARED
from suls.methods.stop_reason import StopReason
from suls.sddip.parts import settings_read


def test_an_unknown_level_is_an_error():
    with pytest.raises(suls.InputError, match="there is no level"):
        Method("Higher", (1,), len(LEVELS))


def test_a_method_reads_the_settings_of_its_families():
    def read(*families, level=0):
        return settings_read(Method("New", (1,), level, cut_families=(families, ())), "dp")

    assert read("lagrangian") - read() == {"bit_duals"} | {
        name for name in DECLARED if name.startswith("lagrangian_")
    }
    assert read(level=2) - read(level=1) == {"tree_distances"}


def test_each_stop_reason_has_a_sentence():
    assert all(reason.sentence and reason == reason.name.lower() for reason in StopReason)
