"""The lines that close a run."""

RULE = "=" * 100


def incomplete(missing: list[str], reason: str) -> str:
    return "\n".join(["", RULE, "THE REPLICATION IS INCOMPLETE", f"Not built: {', '.join(missing)}.", reason, RULE])
