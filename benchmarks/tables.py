"""Results as Markdown tables, a row at a time."""


def table(title: str, *columns: str) -> None:
    print(f"\n### {title}\n\n| {' | '.join(columns)} |\n{'|---' * len(columns)}|")


def row(*values: object) -> None:
    print(f"| {' | '.join(map(str, values))} |", flush=True)
