"""A StochOptFormat file as typed records, or one message with the place of its fault."""

import gzip
import json
import re
import zlib
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from suls import limits
from suls.errors import InputError

DEEPEST = 100  # The format itself needs a dozen levels.
Number = Annotated[float, Field(gt=-limits.MODEL_NUMBER, lt=limits.MODEL_NUMBER)]
Chance = Annotated[float, Field(ge=0, le=1 + 1e-9)]
# Julia writes an infinite bound as null.
Bound = Annotated[float, Field(ge=-float("inf"))] | None


class Open(BaseModel):
    """MathOptFormat allows further keys, such as starting values."""

    model_config = ConfigDict(strict=True, frozen=True)


class Closed(Open):
    """StochOptFormat does not, and a misspelt one would change the model in silence."""

    model_config = ConfigDict(extra="forbid")


class Term(Open):
    coefficient: Number
    variable: str


class Product(Open):
    coefficient: Number
    variable_1: str
    variable_2: str


class RowTerm(Open):
    output_index: Annotated[float, Field(ge=1, multiple_of=1)]
    scalar_term: Term | Product


class Variable(Open):
    type: Literal["Variable"]
    name: str


class Affine(Open):
    type: Literal["ScalarAffineFunction"]
    constant: Number
    terms: list[Term]


class Quadratic(Open):
    type: Literal["ScalarQuadraticFunction"]
    constant: Number
    affine_terms: list[Term]
    quadratic_terms: list[Product]


class Variables(Open):
    type: Literal["VectorOfVariables"]
    variables: list[str]


class AffineRows(Open):
    type: Literal["VectorAffineFunction"]
    constants: list[Number]
    terms: list[RowTerm]


class QuadraticRows(Open):
    type: Literal["VectorQuadraticFunction"]
    constants: list[Number]
    affine_terms: list[RowTerm]
    quadratic_terms: list[RowTerm]


Scalar = Variable | Affine | Quadratic
Function = Scalar | Variables | AffineRows | QuadraticRows


class LessThan(Open):
    type: Literal["LessThan"]
    upper: Bound


class GreaterThan(Open):
    type: Literal["GreaterThan"]
    lower: Bound


class Interval(Open):
    type: Literal["Interval"]
    lower: Bound
    upper: Bound


class Value(Open):
    type: Literal["EqualTo", "Parameter"]
    value: Number


class Box(Open):
    type: Literal["HyperRectangle"]
    lower: list[Bound]
    upper: list[Bound]


class Named(Open):
    type: Literal["ZeroOne", "Integer", "Reals", "Zeros", "Nonnegatives", "Nonpositives"]


Set = LessThan | GreaterThan | Interval | Value | Box | Named


class Constraint(Open):
    name: str = ""
    function: Annotated[Function, Field(discriminator="type")]
    set: Annotated[Set, Field(discriminator="type")]


class Objective(Open):
    sense: Literal["min", "max", "feasibility"]
    function: Annotated[Scalar, Field(discriminator="type")] | None = None


class Declared(Open):
    name: str


class Problem(Open):
    variables: list[Declared]
    objective: Objective
    constraints: list[Constraint]


class Link(Closed):
    entering: str = Field(alias="in")
    out: str


class Subproblem(Closed):
    state_variables: dict[str, Link]
    random_variables: list[str] = []
    subproblem: Problem


class Realization(Closed):
    probability: Chance
    support: dict[str, Number]


class Node(Closed):
    subproblem: str
    realizations: list[Realization] = []
    successors: dict[str, Chance] = {}


class Root(Closed):
    name: str = ""
    state_variables: dict[str, Number]
    successors: dict[str, Chance]


class Visit(Closed):
    node: str
    support: dict[str, Number] = {}


class Document(Closed):
    version: Any
    name: Any = None
    author: Any = None
    date: Any = None
    description: Any = None
    root: Root
    nodes: dict[str, Node]
    subproblems: dict[str, Subproblem]
    validation_scenarios: list[list[Visit]] = []


def read_document(path: Path) -> Document:
    raw = _parsed(_unpacked(path))
    version = raw.get("version") if isinstance(raw, dict) else None
    if not isinstance(version, dict) or not {"major", "minor"} <= version.keys():
        raise InputError("is not StochOptFormat, as it has no version with a major and a minor")
    if (version["major"], version["minor"]) != (1, 0):
        found = ".".join(repr(version[part]).removesuffix(".0")[:20] for part in ("major", "minor"))
        raise InputError(f"version: is StochOptFormat {found}, and only version 1.0 can be read")
    try:
        return Document.model_validate(raw)
    except ValidationError as error:
        raise InputError(_first_fault(error)) from None


def _unpacked(path: Path) -> bytes:
    most = limits.MODEL_FILE_BYTES
    try:
        with path.open("rb") as stream:
            is_packed = stream.peek(2)[:2] == b"\x1f\x8b"
            data = (gzip.GzipFile(fileobj=stream) if is_packed else stream).read(most + 1)
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(f"is a damaged gzip file: {error}") from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    limits.require(len(data), most, "bytes or more", "let nodes share their subproblems")
    return data


def _parsed(data: bytes) -> Any:
    try:
        return json.loads(data, parse_int=float, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(
            f"line {error.lineno}, column {error.colno}: is not JSON: {error.msg}"
        ) from None
    except UnicodeDecodeError as error:
        raise InputError(
            f"byte {error.start + 1:,}: is not Unicode text, as JSON must be"
        ) from None
    except RecursionError:
        raise InputError(f"{_too_deep(data)}: is nested over {DEEPEST} levels deep") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """JSON readers keep the last of two equal keys, which would lose a node."""
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise InputError(f"the key {key[:80]!r} stands twice in one object")
        found[key] = value
    return found


def _too_deep(data: bytes) -> str:
    depth = 0
    for token in re.finditer(rb'"(?:[^"\\]|\\.)*+"|[\[\]{}]', data):
        depth += (token[0] in b"[{") - (token[0] in b"]}")
        if depth > DEEPEST:
            break
    line, column = (
        data.count(b"\n", 0, token.start()) + 1,
        token.start() - data.rfind(b"\n", 0, token.start()),
    )
    return f"line {line}, column {column}"


def _first_fault(error: ValidationError) -> str:
    first = error.errors(include_url=False)[0]
    place = ".".join(str(part)[:80] for part in first["loc"])
    if first["type"] == "union_tag_invalid":
        kind = first["ctx"]["tag"][:80]
        return f"{place}: is a {kind}, and only linear functions, bounds and integers can be read"
    causes = {"missing": "is missing", "extra_forbidden": "is no key of StochOptFormat 1.0"}
    causes |= {"union_tag_not_found": "lacks its type", "model_type": "must be an object"}
    return f"{place}: {causes.get(first['type']) or first['msg'].replace('Input should', 'must')}"
