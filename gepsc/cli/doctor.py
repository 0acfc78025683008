"""`gepsc doctor`."""

import typer

from gepsc.cli.common import (
    JsonOption,
    RepoOption,
    print_json,
)


def doctor(repo: RepoOption = None, as_json: JsonOption = False) -> None:
    """Show what was found, what is missing and how to mend it."""
    from gepsc.cli.doctor_checks import can_evolve, examine

    findings = examine(repo)
    if as_json:
        print_json([finding._asdict() for finding in findings])
    else:
        for finding in findings:
            print(f"{'ok' if finding.works else 'missing':<9}{finding.part:<18}{finding.detail}")
            if not finding.works:
                print(f"{'':<27}{finding.cure}")
    if not can_evolve(findings):
        raise typer.Exit(1)
