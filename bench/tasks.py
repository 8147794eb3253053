"""Lists of inputs for the benchmarks.

A list has one task on each line: a file, and after tabs, if wanted, the expected verdict (`proved`,
`violated` or `any`) and Heddle's options. Lines that start with `#` are comments. Files are
relative to the root folder. In the options, `{root}` stands for that folder and `{corpus}` for the
list's own.
"""
import dataclasses
import hashlib
import pathlib
import shlex

LABELS = ("proved", "violated", "any")
LIST_ENDINGS = (".tsv", ".txt")


class BadList(Exception):
    """The message names the file, the line and the cause."""


@dataclasses.dataclass(frozen=True)
class Task:
    name: str
    file: pathlib.Path
    label: str = "any"
    options: tuple[str, ...] = ()  # Heddle's own
    flags: tuple[str, ...] = ()  # the compiler's

    def option(self, name: str) -> str | None:
        """The value that the task gives to one of Heddle's options."""
        for word, following in zip(self.options, (*self.options[1:], None)):
            if word == name:
                return following
            if word.startswith(name + "="):
                return word[len(name) + 1:]
        return None


def parse_row(row: str, root: pathlib.Path, folder: pathlib.Path) -> Task:
    name, label, options = [*row.split("\t", 2), "", ""][:3]
    if label and label not in LABELS:
        raise ValueError(f"the verdict must be one of {', '.join(LABELS)}, not '{label}'")
    if not (root / name).is_file():
        raise ValueError(f"there is no file {root / name}")
    words = [word.replace("{root}", str(root)).replace("{corpus}", str(folder))
             for word in shlex.split(options)]
    split = words.index("--") if "--" in words else len(words)
    return Task(f"{name} {options}".strip(), root / name, label or "any", tuple(words[:split]),
                tuple(words[split + 1:]))


def read_list(path: pathlib.Path, root: pathlib.Path | None) -> list[Task]:
    folder = path.resolve().parent
    try:
        rows = path.read_text(encoding="utf-8-sig").splitlines()
    except (OSError, UnicodeError) as error:
        raise BadList(f"{path}: {error}") from error
    tasks = []
    for number, row in enumerate(rows, 1):
        if row.strip() and not row.startswith("#"):
            try:
                tasks.append(parse_row(row, root.resolve() if root else folder, folder))
            except ValueError as error:
                raise BadList(f"{path}:{number}: {error}") from error
    return tasks


def read_inputs(paths: list[pathlib.Path], root: pathlib.Path | None) -> list[Task]:
    """Each path is a list or a single program. The root defaults to each list's folder."""
    tasks = []
    for path in paths:
        if path.suffix in LIST_ENDINGS:
            tasks += read_list(path, root)
        elif path.is_file():
            tasks.append(Task(str(path), path.resolve()))
        else:
            raise BadList(f"{path}: there is no such file")
    return tasks


def sample(tasks: list[Task], count: int | None) -> list[Task]:
    """A choice of so many tasks that is the same in every run; all of them for None."""
    if count is None:
        return tasks
    return sorted(tasks, key=lambda task: hashlib.sha256(task.name.encode()).digest())[:count]
