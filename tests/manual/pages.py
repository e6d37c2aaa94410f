"""Holds each page of the manual against the programs. `scripts/test-manual` runs it."""

import os
import re
import shlex
import subprocess
import sys
import tomllib
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from rehearsal import TOP, Failed, rehearse

FENCED = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
INDENTED = re.compile(r"(?<=\n\n)(?:    .*\n)+")
OURS = re.compile(r"(?:^|\| )(?:sudo )?((?:myoctl|myod) [^|&>]*?)(?: \d?>.*| &|$)")
PLACEHOLDER = re.compile(r" (?:\[|[A-Z_]{2,}\b)")
SCRIPT = re.compile(
    r"\b((?:scripts|examples)/[\w.-]+|(?:benches|evaluation|fuzz)/run)\b"
)
# A block with one of these needs a board, a package or a network, so its flags are only parsed.
ELSEWHERE = re.compile(r"/dev/tty|sudo (?!systemctl reload)")
TEST_NAME = re.compile(r"`[a-z]+(_[a-z0-9]+){4,}`|(cargo |scripts/)test --test")


def blocks(text: str) -> Iterator[list[str]]:
    """The command lines of each block, in the page's order."""
    found = [(it.start(), it[2]) for it in FENCED.finditer(text) if it[1] == "sh"]
    prose = FENCED.sub(lambda it: "x" * len(it[0]), text)
    found += [(it.start(), it[0]) for it in INDENTED.finditer(prose)]
    for _, block in sorted(found):
        lines = block.replace("\\\n", "").replace("cargo run --", "myoctl").splitlines()
        yield [re.sub(r"\s+#.*", "", line.strip()) for line in lines]


def anchors(page: Path) -> set[str]:
    headings = re.findall(r"^#+ (.*)", FENCED.sub("", page.read_text()), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", it.lower()).replace(" ", "-") for it in headings}


def links(page: Path, prose: str) -> Iterator[str]:
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", prose):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            yield f"the link {link} leads nowhere"


def settings(prose: str, keys: set[str]) -> Iterator[str]:
    sections = {key.split(".")[0] for key in keys}
    for key, section in re.findall(r"`(([a-z_]+)\.[a-z_]+)[` ]", prose):
        if (
            section in sections
            and key not in keys
            and not key.endswith((".rs", ".toml"))
        ):
            yield f"there is no setting {key}"


def flags(lines: list[str]) -> Iterator[str]:
    """A last --help is reached only if all before it is known."""
    for command in sorted({it[1] for line in lines if (it := OURS.search(line))}):
        words = [*shlex.split(PLACEHOLDER.split(command)[0]), "--help"]
        done = subprocess.run(words, capture_output=True, text=True, check=False)
        # Prose may name a flag without its value.
        if done.returncode and "a value is required" not in done.stderr:
            yield f"`{command}`: {done.stderr.splitlines()[0]}"


def hazards(safety: str) -> Iterator[str]:
    """Each of the safety page's is in hazards.toml, with tests that exist."""
    rows = safety.partition("## Hazards")[2]
    named = set(re.findall(r"^\| (?!hazard )(.+?) \|", rows, re.MULTILINE))
    tested = tomllib.loads((TOP / "tests/manual/hazards.toml").read_text())
    if not named or named != tested.keys():
        yield f"the hazards differ from hazards.toml's: {sorted(named ^ tested.keys())}"
    sources = "".join(
        it.read_text() for top in ("src", "tests") for it in TOP.glob(f"{top}/**/*.rs")
    )
    for hazard, names in tested.items():
        missing = [name for name in names if f"fn {name}(" not in sources]
        if missing or not names:
            yield f"{hazard}: there is no test {', '.join(missing)}"


def faults(page: Path, keys: set[str]) -> list[str]:
    text = page.read_text()
    prose, shown = FENCED.sub("", text), list(blocks(text))
    mentioned = re.findall(r"`([^`]+)`", prose.replace("\n", " "))
    found = [*links(page, prose), *settings(prose, keys)]
    found += flags(mentioned + [line for block in shown for line in block])
    scripts = set(SCRIPT.findall(text))
    found += [
        f"{it} cannot be run" for it in scripts if not os.access(TOP / it, os.X_OK)
    ]
    if page.name not in ("contributing.md", "evaluation.md") and (
        it := TEST_NAME.search(text)
    ):
        found.append(f"{it[0]} belongs on the contributor's page")
    if page.name == "safety.md":
        found += hazards(text)
    here = [block for block in shown if not ELSEWHERE.search("\n".join(block))]
    lines = [
        it for block in here for it in block if re.match(r"(alias )?myo(ctl|d)\b", it)
    ]
    try:
        rehearse(page.name, lines)
    except Failed as why:
        found.append(str(why))
    print(f"{page.name}: {len(lines)} commands, {len(found)} faults", flush=True)
    return [f"{page.relative_to(TOP)}: {it}" for it in found]


def main() -> int:
    pages = [TOP / name for name in sys.argv[1:]]
    pages = pages or [TOP / "README.md", *sorted(TOP.glob("docs/*.md"))]
    # Another test holds this page to the declarations.
    keys = set(
        re.findall(r"^\| `(\S+)`", (TOP / "docs/settings.md").read_text(), re.MULTILINE)
    )
    with ThreadPoolExecutor(4) as pool:
        found = [
            it
            for page in pool.map(lambda page: faults(page, keys), pages)
            for it in page
        ]
    print("\n".join(found) or "every page holds")
    return bool(found)


if __name__ == "__main__":
    sys.exit(main())
