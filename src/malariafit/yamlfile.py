"""Hand-typed YAML, checked against a schema, with every error tied to its line."""

import codecs
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar, get_args

import yaml
from pydantic import BaseModel, ConfigDict, ValidationError

from malariafit.errors import InputError, suggestion

Keys = tuple[str | int, ...]
MAX_BYTES = 1_000_000
MAX_NODES = 50_000


class Strict(BaseModel):
    """A frozen group of settings in which an unknown key is an error."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


Schema = TypeVar("Schema", bound=BaseModel)


@dataclass(frozen=True)
class Document:
    """A YAML mapping. Scalars stay text until the schema says what they are, so that a place
    called `No` or `010` keeps its name and `1e-4` is a number."""

    path: Path
    content: dict[str, Any]
    lines: dict[Keys, int] = field(default_factory=dict)
    overridden: tuple[Keys, ...] = ()  # the entries that came from the command line

    def error(self, keys: Keys, cause: str, mend: str = "") -> InputError:
        """An error at the line of `keys`, or of the nearest entry that holds them."""
        if any(keys[: len(entry)] == entry for entry in self.overridden):
            return InputError(cause, mend, "--config or --configfile")
        while keys and keys not in self.lines:
            keys = keys[:-1]
        return InputError(cause, mend, self.path, self.lines.get(keys))

    def validate(self, schema: type[Schema]) -> Schema:
        """The content as `schema`. Raises InputError at the line of the first mistake."""
        try:
            return schema.model_validate(self.content)
        except ValidationError as failure:
            # A mistyped key also shows up as a missing one; the mistyping is the cause.
            first = min(failure.errors(), key=lambda error: error["type"] != "extra_forbidden")
            raise self._explain(schema, first) from None

    def _explain(self, schema: type[BaseModel], error: Any) -> InputError:
        keys = error["loc"]
        name = ".".join(str(key) for key in keys if isinstance(key, str))
        if error["type"] == "extra_forbidden":
            mend = suggestion(str(keys[-1]), _keys_at(schema, keys[:-1]))
            return self.error(keys, f"unknown key '{name}'", mend)
        if error["type"] == "missing":
            return self.error(keys, f"'{name}' is missing", "Add it.")
        if error["type"] == "literal_error":
            mend = suggestion(str(error["input"]), re.findall("'(.*?)'", error["ctx"]["expected"]))
            return self.error(keys, f"'{name}' cannot be {error['input']!r}", mend)
        if error["type"] == "value_error":
            cause = str(error["ctx"]["error"])
            return self.error(keys, f"{name}: {cause}" if name else cause)
        # Pydantic's message, without the words of Python.
        mend = re.sub(r"valid dictionary.*", "group of `key: value` entries", error["msg"])
        mend = mend.replace("Input should", "It should")
        mend = mend.replace("valid tuple", "list, such as [a, b]").replace("Tuple", "The list")
        return self.error(keys, f"'{name}' cannot be {error['input']!r:.60}", mend + ".")


def _keys_at(schema: type[BaseModel], keys: Keys) -> list[str]:
    """The keys that the schema allows in the mapping at `keys`."""
    for key in keys:
        fields = {info.alias or name: info for name, info in schema.model_fields.items()}
        pending = [fields[key].annotation] if isinstance(key, str) and key in fields else []
        while pending:
            kind = pending.pop()
            if isinstance(kind, type) and issubclass(kind, BaseModel):
                schema = kind
                break
            pending.extend(get_args(kind))
    return [info.alias or name for name, info in schema.model_fields.items()]


def _decode(path: Path) -> str:
    try:
        raw = path.read_bytes()
    except OSError as failure:
        cause = f"cannot be opened ({failure.strerror})"
        raise InputError(cause, "Check the path.", path) from None
    if len(raw) > MAX_BYTES:
        raise InputError("is larger than 1 MB", "Check that this is the right file.", path)
    try:
        wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        return raw.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError as failure:
        line = raw.count(b"\n", 0, failure.start) + 1
        raise InputError("this is not UTF-8 text", "Save the file as UTF-8.", path, line) from None


def load(path: Path) -> Document:
    """Read a YAML mapping. Raises InputError if the file is not one."""
    # Text pasted from a web page or a word processor brings no-break spaces with it.
    text = _decode(path).replace("\xa0", " ").rstrip("\x1a")
    # LibYAML is ten times as quick, but a file that nests deeply enough crashes it.
    is_shipped = path.is_relative_to(Path(__file__).parent)
    loader = yaml.CSafeLoader if yaml.__with_libyaml__ and is_shipped else yaml.SafeLoader
    try:
        text = re.sub(r"[ \t]+(?=\r|$)", "", text, flags=re.M)
        root = yaml.compose(text, loader)
    except (yaml.YAMLError, RecursionError) as failure:
        mark = getattr(failure, "problem_mark", None)
        cause = f"this is not valid YAML ({getattr(failure, 'problem', 'unreadable text')})"
        mend = "Indent with spaces, close every bracket, and quote text that holds ': ' or ','."
        raise InputError(cause, mend, path, mark.line + 1 if mark else None) from None
    if root is None:
        return Document(path, {})
    if not isinstance(root, yaml.MappingNode):
        raise InputError("this is not a set of `key: value` entries", "See docs/.", path, line=1)
    document = Document(path, {})
    document.content.update(_build(root, (), document))
    return document


def _build(node: yaml.Node, keys: Keys, document: Document) -> Any:
    document.lines.setdefault(keys, node.start_mark.line + 1)
    if len(document.lines) > MAX_NODES or len(keys) > 20:
        raise document.error(keys, "the file nests or repeats too much", "Write it out plainly.")
    if not node.tag.startswith("tag:yaml.org,2002:") or "python" in node.tag:
        raise document.error(keys, f"the tag {node.tag} is not allowed", "Remove it.")
    if isinstance(node, yaml.SequenceNode):
        return [_build(item, (*keys, n), document) for n, item in enumerate(node.value)]
    if isinstance(node, yaml.ScalarNode):
        if node.value.startswith(("“", "‘")) and node.value.endswith(("”", "’")):
            return node.value[1:-1]
        return None if node.tag.endswith(":null") else node.value.strip()
    entries = {}
    for key, value in node.value:
        here = (*keys, str(key.value))
        line = key.start_mark.line + 1
        if here in document.lines:
            cause = f"'{key.value}' is given twice (first on line {document.lines[here]})"
            raise InputError(cause, "Keep one.", document.path, line)
        document.lines[here] = line
        built = _build(value, here, document)
        # A key with nothing after it, as when its entries are commented out, takes its default.
        if built is not None:
            entries[str(key.value)] = built
        elif not keys and re.search(r"\S:\S", str(key.value)):
            raise document.error(here, f"'{key.value}' has no value", "Put a space after ':'.")
    return entries
