"""Settings of a file that extends another, and that do not reach the studies they seem to."""

from collections.abc import Iterator
from typing import Any

from hcoda.study.config.document import Document, as_list
from hcoda.study.config.studies import StudyConfig
from hcoda.synthetic.settings import READ_BY_KINDS

# A study of many generators takes all else from its family.
_KEYS_OF_A_SURVEY = ("title", "description", "reading", "family", "on_request")


def without_effect(own: Document, studies: list[StudyConfig]) -> Iterator[tuple[str, str]]:
    """Each key that is overridden or never read, with a sentence on why.

    `own` is the file as it was written, before `extends` was applied.
    """
    written = own["studies"] if isinstance(own.get("studies"), dict) else {}
    for keys, value in _settings(own):
        taken = {
            study.name: all(each in as_list(value) for each in found)
            for study in studies
            if (found := _values(study, keys))
        }
        # Where the file itself overrides a setting for one study, that is no surprise.
        missed = [
            name
            for name, is_taken in taken.items()
            if not is_taken and not _sets(written.get(name) or {}, keys)
        ]
        if not taken:
            yield ".".join(keys), "this has no effect, since no study reads it."
        elif missed or not any(taken.values()):
            where = f" on {', '.join(missed)}" if any(taken.values()) else ""
            names = missed or list(taken)
            remedy = f"To change it there, set it under studies.{names[0]}."
            subject = "that study has its own" if len(names) == 1 else "each study has its own"
            yield ".".join(keys), f"this has no effect{where}, since {subject}. {remedy}"
    for study in studies:
        for key in (written.get(study.name) or ()) if study.family else ():
            if key not in _KEYS_OF_A_SURVEY:
                problem = "this has no effect, since the family of generators decides it."
                yield f"studies.{study.name}.{key}", problem


def _settings(own: Document) -> Iterator[tuple[tuple[str, ...], Any]]:
    if "seeds" in own:
        yield ("seeds",), own["seeds"]
    for name, value in own.get("generator", {}).items():
        yield ("generator", name), value
    methods = own.get("methods", {})
    for label in methods:
        yield ("methods", label), label
        for name, value in (methods[label] or {}).items() if isinstance(methods, dict) else ():
            if name not in ("detector", "optional", "first_seed_only", "signals"):
                yield ("methods", label, name), value


def _values(study: StudyConfig, keys: tuple[str, ...]) -> list[Any]:
    """Those that the study runs with. It has none if it does not read the setting."""
    match keys:
        case ("seeds",):
            return list(study.seeds)
        case ("generator", name) if study.source == "generator":
            return [
                list(value) if isinstance(value := graph.values[name], tuple) else value
                for graph in study.graphs
                if "separation" in graph.values and "function" not in graph.values
                if graph.values["kind"] in READ_BY_KINDS.get(name, graph.values["kind"])
            ]
        case ("methods", label):
            return [method.label for method in study.methods if method.label == label]
        case ("methods", label, name):
            points = [p for method in study.methods if method.label == label for p in method.points]
            return [point.values[name] for point in points if name in point.values]
    return []


def _sets(study: Document, keys: tuple[str, ...]) -> bool:
    """Whether a study's own block has the setting."""
    block: Any = study
    for key in keys[:-1]:
        block = block.get(key) if isinstance(block, dict) else None
    return keys[-1] in (block or ()) or keys[-1] in study.get("parameters", ())
