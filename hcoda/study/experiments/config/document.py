"""An experiment file as one mapping: checked against the schema, and with `extends` applied."""

import json
from functools import cache
from pathlib import Path
from typing import Any

from jsonschema import Draft202012Validator, ValidationError

from hcoda.errors import InputError
from hcoda.study.experiments.catalog import SUFFIXES, experiment_file, nearest
from hcoda.study.experiments.config.yaml_file import read_yaml

Document = dict[str, Any]

SOURCE_KEYS = ("generator", "dataset", "files", "family")
_NOT_INHERITED = ("extends", "title", "description")
_TYPE_NAMES = {
    "object": "a mapping of keys to values",
    "array": "a list",
    "string": "text",
    "integer": "a whole number",
    "number": "a number",
    "boolean": "true or false",
}


def fault(path: Path, key: str, problem: str) -> InputError:
    return InputError(f"{path}: {key}: {problem}" if key else f"{path}: {problem}")


def load_document(path: Path, schema: Path) -> Document:
    return _resolve(path, _validator(schema), ())


@cache
def _validator(schema: Path) -> Draft202012Validator:
    return Draft202012Validator(read_yaml(schema))


def _resolve(path: Path, validator: Draft202012Validator, children: tuple[Path, ...]) -> Document:
    document = read_yaml(path)
    try:
        json.dumps(document, allow_nan=False)
    except (TypeError, ValueError) as error:
        raise fault(
            path, "", f"only plain text and finite numbers are allowed ({error})."
        ) from None
    # A misspelt key explains most other errors, so it goes first.
    errors = validator.iter_errors(document)
    if first := min(errors, key=lambda e: e.validator != "additionalProperties", default=None):
        raise _explained(path, first)
    parent: Document = {}
    if name := document.get("extends"):
        try:
            stem = Path(name).stem if Path(name).suffix in SUFFIXES else name
            parent_path = experiment_file(path.parent, stem)
        except InputError as error:
            raise fault(path, "extends", str(error)) from None
        if parent_path in (path, *children):
            raise fault(path, "extends", f"{name!r} leads back to this file.")
        parent = _resolve(parent_path, validator, (*children, path))
    return _extend(path, parent, document)


def _extend(path: Path, parent: Document, child: Document) -> Document:
    inherited = {key: value for key, value in parent.items() if key not in _NOT_INHERITED}
    merged = _merged(inherited, child)
    if "readings" in parent:
        # A reading outranks the settings of the file that names it, but not those of this one.
        changes: Document = {key: child[key] for key in ("generator", "methods") if key in child}
        merged["over_readings"] = _merged(parent.get("over_readings", {}), changes)
    if "studies" in child:
        # Only the studies that a file names are run: it never gets its parent's by accident.
        known, named = parent.get("studies", {}), child["studies"]
        if isinstance(named, list):
            if unknown := [name for name in named if name not in known]:
                problem = f"the extended file has no study {unknown[0]!r}."
                raise fault(path, "studies", f"{problem} {nearest(unknown[0], known)}")
            named = dict.fromkeys(named)
        merged["studies"] = {
            name: _study(known.get(name, {}), study or {}) for name, study in named.items()
        }
    return merged


def _study(parent: Document, child: Document) -> Document:
    if replaced := [key for key in SOURCE_KEYS if key in child]:
        parent = {k: v for k, v in parent.items() if k in replaced or k not in SOURCE_KEYS}
        if "generator" not in replaced:
            parent.pop("reading", None)
    return _merged(parent, child)


def _merged(parent: Document, child: Document) -> Document:
    merged = dict(parent)
    for key, value in child.items():
        before = parent.get(key)
        before = before if isinstance(before, dict) else {}
        if key == "methods":
            merged[key] = _methods(before, value)
        else:
            merged[key] = _merged(before, value) if isinstance(value, dict) else value
    return merged


def _methods(parent: Document, child: Document | list[str]) -> Document:
    """A list chooses the methods; a mapping adds to them or changes them."""
    if isinstance(child, list):
        return {name: parent.get(name, {}) for name in child}
    return parent | {name: parent.get(name, {}) | (given or {}) for name, given in child.items()}


def _explained(path: Path, error: ValidationError) -> InputError:
    keys = [part for part in error.absolute_path if isinstance(part, str)]
    value: Any = error.instance
    rule: Any = error.validator_value
    schema: Any = error.schema
    match error.validator:
        case "additionalProperties":
            keys.append(next(key for key in value if key not in schema["properties"]))
            problem = f"there is no such key. {nearest(keys[-1], schema['properties'])}"
        case "enum":
            problem = f"{value!r} is not valid. {nearest(value, filter(None, rule))}"
        case "type":
            types = [rule] if isinstance(rule, str) else rule
            wanted = " or ".join(_TYPE_NAMES[name] for name in types if name != "null")
            problem = f"expected {wanted}, not {'nothing' if value is None else repr(value)}."
        case "pattern" | "const" | "not" | "maxLength":
            problem = f"{value!r} is not valid. {schema['description']}"
        case _:
            problem = f"{error.message}. {schema.get('description', '')}".strip()
    return fault(path, ".".join(keys), problem)
