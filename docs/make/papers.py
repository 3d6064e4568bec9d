"""Prints the tables of docs/papers.md: `python -m docs.make.papers`."""

from collections.abc import Iterator

from core.examples import EXAMPLES, Example


def section(example: Example) -> Iterator[str]:
    yield f"## {example.subject.split('. ')[0]}\n\n{example.source}\n"
    yield "| Figure | Published | Computed | Why they differ |\n|---|---|---|---|"
    for figure in example.figures():
        yield f"| {figure.quantity} | {figure.published or '–'} | {figure.shown} | {figure.reason} |"
    yield ""


if __name__ == "__main__":
    for example in EXAMPLES.values():
        if example.reference == "Published":
            print("\n".join(section(example)))
