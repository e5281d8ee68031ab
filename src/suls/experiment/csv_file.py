"""Our CSV files, which read alike after a spreadsheet has saved them again."""

import csv
import io
from collections.abc import Mapping
from pathlib import Path
from typing import NoReturn

import pandas as pd

from suls.errors import InputError
from suls.files import PathLike, as_spreadsheet_text, from_spreadsheet_text, write_atomically


def write_csv(frame: pd.DataFrame, path: PathLike) -> None:
    guarded = {}
    for name in frame.select_dtypes(exclude="number").columns:
        texts = (value for value in frame[name].unique() if isinstance(value, str))
        changed = {text: safe for text in texts if (safe := as_spreadsheet_text(text)) != text}
        guarded[name] = frame[name].replace(changed) if changed else frame[name]
    write_atomically(path, frame.assign(**guarded).to_csv(index=False, lineterminator="\n"))


def read_csv(path: PathLike, types: Mapping[str, str], newest: int) -> pd.DataFrame:
    """Indexed by the number of each line. A line that stands twice counts once."""
    try:
        text = Path(path).read_text("utf-8-sig")
        separator = csv.Sniffer().sniff(text.partition("\n")[0], ",;\t").delimiter
        # A method may be called NA.
        blanks = {"keep_default_na": False, "na_values": [""], "skip_blank_lines": False}
        cells = pd.read_csv(io.StringIO(text), sep=separator, dtype="str", **blanks)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    except UnicodeDecodeError:
        raise InputError(f"{path}: is not UTF-8 text; save it as CSV in UTF-8") from None
    except csv.Error:
        raise InputError(f"{path}: line 1: is not the header that this workflow writes") from None
    except ValueError as error:
        raise InputError(f"{path}: {str(error).rpartition('error: ')[2].strip()}") from None

    cells = cells.set_axis(cells.index + 2).dropna(how="all")
    require_filled(cells, ["format_version"], path)
    frame = cells.assign(
        **{
            name: _typed(cells[name], types[name], separator, path)
            for name in cells
            if name in types
        }
    )
    if not frame["format_version"].between(1, newest).all():
        raise InputError(f"{path}: has a format version above {newest}; upgrade suls")
    return frame.drop_duplicates()


def require_filled(frame: pd.DataFrame, names: list[str], path: PathLike) -> None:
    for name in names:
        if name not in frame:
            raise InputError(f"{path}: line 1: lacks the column {name}")
        if frame[name].isna().any():
            refuse(path, frame[name].isna(), f"{name} is empty")


def require_distinct(frame: pd.DataFrame, key: list[str], path: PathLike, what: str) -> None:
    if (is_repeat := frame.duplicated(key)).any():
        refuse(path, is_repeat, f"gives other figures for {what} of an earlier line; delete one")


def refuse(path: PathLike, is_faulty: pd.Series, cause: str) -> NoReturn:
    raise InputError(f"{path}: line {is_faulty.idxmax()}: {cause}")


def _typed(cells: pd.Series, kind: str, separator: str, path: PathLike) -> pd.Series:
    if kind == "str":
        texts = (text for text in cells.dropna().unique() if text[0] == "'")
        guarded = {text: from_spreadsheet_text(text) for text in texts}
        return cells.replace(guarded) if guarded else cells
    plain = cells if separator == "," else cells.str.replace(",", ".")
    if kind == "float64":
        is_faulty, wanted = pd.to_numeric(plain, errors="coerce").isna(), "a number"
    else:
        plain = plain.str.replace(r"\.0*$", "", regex=True)
        is_faulty, wanted = ~plain.str.fullmatch(r"\d+"), "a whole number with all its digits"
    if (is_faulty := is_faulty & cells.notna()).any():
        refuse(path, is_faulty, f"{cells.name} is {cells[is_faulty].iloc[0]!r}, not {wanted}")
    return plain if kind == "digits" else plain.astype(kind)
