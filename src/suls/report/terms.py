"""The manual's table of the planning terms."""

from suls.instance.terms import INSTANCE_TERMS, NEVER, OPTIONAL_TERMS, Kind, Term


def terms_table() -> str:
    lines = ["| Term | Kind | Meaning | Without it |", "|---|---|---|---|"]
    for term in (*OPTIONAL_TERMS, *INSTANCE_TERMS):
        meaning = term.help[0].upper() + term.help[1:]
        lines.append(f"| `{term.name}` | {term.kind} | {meaning} | {_default(term)} |")
    return "\n".join(lines) + "\n"


def _default(term: Term) -> str:
    if term.default != NEVER:
        return f"{term.default:g}"
    return "Not allowed" if term.kind == Kind.COST else "No limit"
