"""Plain forecasts are read whole, or asked about, whatever their periods are called."""

import random
import re
import shlex

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import suls

COSTS = {"setup_cost": 120, "holding_cost": 1.5}
CALENDARS = [
    "Ocak Şubat Mart Nisan Mayıs Haziran Temmuz Ağustos Eylül Ekim Kasım Aralık",
    "styczeń luty marzec kwiecień maj czerwiec lipiec sierpień wrzesień",
    "január február március április május június július augusztus szeptember október",
    "Januari Februari Maret April Mei Juni Juli Agustus September Oktober November Desember",
    "tammi helmi maalis huhti touko kesä heinä elo syys loka marras joulu",
    "一月 二月 三月 四月 五月 六月 七月 八月 九月 十月 十一月 十二月",
    "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec",
    "A B C D E F G H I J K L",
    "1894 1895 1896 1897 1898 1899 1900 1901 1902 1903 1904 1905",
    "W1 W2 W3 W4 W5 Launch W7 W8 W9 W10 W11 W12",
]


def forecast(seed):
    dice = random.Random(seed)
    syllables = [
        first + second for first in "bdjklmnprstz" for second in ("a", "ar", "e", "un", "o")
    ]
    made_up = dict.fromkeys(
        "".join(dice.choices(syllables, k=dice.randint(1, 3))) for _ in range(12)
    )
    names = list(made_up) if dice.random() < 0.3 else dice.choice(CALENDARS).split()
    names = names[: dice.randint(3, 12)]
    demands = [10 * dice.randint(1, dice.choice([3, 12])) for _ in names]
    rows = [[dice.choice(["Period", "Month", "Ay"]), "Demand"], *zip(names, demands, strict=True)]
    rows = zip(*rows, strict=True) if dice.random() < 0.5 else rows
    return "\n".join(",".join(map(str, row)) for row in rows), demands


def demands_in(path, **options):
    instance = suls.read_instance(path, **COSTS, **options)
    assert not instance.left_out
    assert not instance.features
    assert {stage.production_cost.item() for stage in instance.stages} == {0}
    return [stage.demand.item() for stage in instance.stages]


@settings(max_examples=25 * settings.default.max_examples)
@given(st.integers(0, 2**32))
def test_no_forecast_is_altered_and_each_question_has_an_answer(tmp_path, seed):
    text, demands = forecast(seed)
    (tmp_path / "plan.csv").write_text(text)
    periods = {}
    for _ in range(4):
        try:
            assert demands_in(tmp_path / "plan.csv", columns=periods) == demands
            return
        except suls.InputError as error:
            question = str(error)
        offered = re.findall(r"--column (\S+)=period", question)
        assert offered, question
        periods |= dict.fromkeys(shlex.split(" ".join(offered)), "period")
    pytest.fail("the questions do not end")


@pytest.mark.parametrize(
    ("labels", "every", "demands"),
    [
        ("2027-W06 2027-W07 2027-W09", "week", [1, 2, 0, 4]),
        ("W52 W1 W3", "week", [1, 2, 0, 4]),
        ("5 6 8", "week", [1, 2, 0, 4]),
        ("20-Apr 6-Apr 30-Mar", "week", "lack their year"),
        ("Nov Dec Feb", "month", [1, 2, 0, 4]),
        ("Feb Dec Nov", "month", [4, 2, 0, 1]),
        ("Feb Mar Apr", "quarter", [3, 4]),
        ("2027-Q3 2027-Q4 2028-Q2", "quarter", [1, 2, 0, 4]),
        ("2027-Q3 2027-Q4 2028-Q2", "year", [3, 4]),
        ("4-Jan 28-Dec 21-Dec", None, [4, 2, 1]),
        ("2027-W06 2027-W07 2027-W08", "month", "give --every week"),
        ("4-Jan 6-Jan 12-Jan", "week", "lack their year"),
        ("Oktober September Agustus Juli Juni", None, "newest first"),
    ],
)
def test_order_gaps_and_every_for_each_style_of_label(tmp_path, labels, every, demands):
    lines = [f"{label},{2**place}" for place, label in enumerate(labels.split())]
    (tmp_path / "plan.csv").write_text("\n".join(["period,demand", *lines]))
    if isinstance(demands, str):
        with pytest.raises(suls.InputError, match=demands):
            demands_in(tmp_path / "plan.csv", every=every)
    else:
        assert demands_in(tmp_path / "plan.csv", every=every) == demands
