"""Describes what earthtone offers as facts about named things. No wording here may change, since the listings hold it."""

import html
import inspect
import json
import re
import subprocess
import time
import urllib.error
import urllib.request
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import is_dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
MEMBER = r'(?:class="code-header">|<span id="(?:structfield|variant)\.[^>]*>)(.*?)</(?:h[34]|code)>'
Facts = Iterator[tuple[str, Iterable[str]]]


def rust(docs: str) -> Facts:
    """Reads the pages of `cargo doc`, which need no nightly compiler and state the auto traits too."""
    features = (ROOT / "Cargo.toml").read_text().split("[features]")[1].split("\n[")[0]
    yield "features", re.findall(r"^([\w-]+) =", features, re.MULTILINE)
    listed = Path(docs, "earthtone/all.html").read_text(encoding="utf-8")
    for link, name in re.findall(r'<li><a href="([^"#]+)">([\w:]+)<', listed):
        page = Path(docs, "earthtone", link).read_text(encoding="utf-8")
        yield name, declared(page.split('id="blanket-implementations"')[0], name.split("::")[-1])


def declared(page: str, name: str) -> Iterator[str]:
    def texts(pattern: str, markup: str) -> Iterator[str]:
        for found in re.findall(pattern, markup, re.DOTALL):
            text = html.unescape(re.sub(r"<summary.*?</summary>|<[^>]*>|[§ⓘ]", "", found.replace("<div", " <div")))
            text = " ".join(re.sub(r"\bSelf\b(?!::)", name, text).split())
            yield re.sub(r"(?<=\() |,? (?=\))|,$|\bpub ", "", text)

    own, _, traits = page.replace('id="synthetic-impl', 'id="trait-impl').partition('id="trait-impl')
    whole = next(texts(r'class="rust item-decl">(.*?)</pre>', own))
    is_function = re.match("(const )?fn|type", whole)
    head = whole if is_function else re.split(r" ?[{;]|\(/\*", whole.removeprefix("#[non_exhaustive]").strip())[0]
    for text in [head, *texts(MEMBER, own)]:
        if signature := re.fullmatch(r"(const )?(fn .*)", text):
            # A caller does not name the arguments, and loses nothing if a function becomes `const`.
            unnamed = re.sub(r"(?<=[( ])(mut )?[a-z_]\w*: ", "", signature[2])
            yield from {unnamed, (signature[1] or "") + unnamed}
        elif re.match(r"(struct|enum|type|const) |[a-z_0-9]+: |[A-Z]\w*(\(.*)?$", text):
            yield text.split(" = ")[0] if text.startswith("const") else text
    # To a type or a variant that can be written out in full, a new field or variant is a break.
    if re.match("enum|struct", whole) and "private fields" not in whole:
        yield "all of " + re.sub(r" \{[^{}]*\}(?=,)", "", whole)
    yield from re.findall(r"(?<=[{,] )\w+ \{[^{}]*\}", whole)
    for text in texts(r'class="code-header">(.*?)</h[34]>', traits):
        if re.match("impl|type", text) and not re.search(r"!|\b(Freeze|UnsafeUnpin|StructuralPartialEq)\b", text):
            yield text.removesuffix(f" for {name}")


def accepted(name: str, function: Callable[..., object]) -> Iterator[str]:
    """Each way to call it by position, and each keyword with its default."""
    parameters = [it for it in inspect.signature(function).parameters.values() if it.name != "self"]
    required = {it.name for it in parameters if it.default is it.empty and "VAR" not in it.kind.name}
    positions = [it.name for it in parameters if "POSITIONAL" in it.kind.name]
    starts = (positions[:count] for count in range(len(positions) + 1))
    yield from (f"{name}({', '.join(start)})" for start in starts if required <= set(start))
    for it in parameters:
        if it.kind in (it.POSITIONAL_OR_KEYWORD, it.KEYWORD_ONLY):
            # A default that is a dataclass may gain fields.
            default = "" if it.name in required or is_dataclass(it.default) else repr(it.default)
            yield from {f"{name}({it.name}=)", f"{name}({it.name}={default})"}


def offered(item: Any) -> Iterator[str]:  # noqa: ANN401
    if inspect.isfunction(item):
        yield from accepted("", item)
    for base in item.__mro__ if inspect.isclass(item) else ():
        yield from [] if base.__name__.startswith("_") or base.__name__ == "Generic" else [f"is {base.__name__}"]
        if base.__module__.startswith("earthtone"):
            for name in [*vars(base), *inspect.get_annotations(base)]:
                if re.fullmatch(r"[a-z]\w*|__(init|len|getitem|iter|eq|fspath|reduce)__|_repr_html_", name):
                    member = getattr(item, name, None)
                    is_called = inspect.isfunction(getattr(member, "__func__", member)) and name != "_repr_html_"
                    yield from accepted(name, getattr(item, name)) if is_called else [name]


def python_names() -> Facts:
    import earthtone

    for name in earthtone.__all__:
        yield name, ["exists", *offered(getattr(earthtone, name))]


def attributes(value: object, at: str) -> Iterator[str]:
    yield f"{at} {'Path' if isinstance(value, Path) else type(value).__name__}"
    for name, inner in getattr(value, "__dict__", {}).items():
        yield from attributes(inner, f"{at}.{name}") if inner is not None and not name.startswith("_") else ()
    for inner in value if isinstance(value, list) else ():
        yield from attributes(inner, f"{at}[]")


def keys(value: object, at: str = "") -> Iterator[str]:
    """The way to each value in some JSON, with its type. A null may become anything."""
    if isinstance(value, dict):
        yield from (fact for key, inner in value.items() for fact in keys(inner, f"{at}.{key}"))
    elif isinstance(value, list):
        yield from (fact for inner in value for fact in keys(inner, f"{at}[]"))
    elif value is not None:
        yield f"{at} {type(value).__name__.replace('int', 'float').replace('float', 'number')}"
    yield at


def run(program: str, *arguments: str) -> subprocess.CompletedProcess[str]:
    return subprocess.run([program, *arguments], capture_output=True, text=True, stdin=subprocess.DEVNULL)


def flags(program: str) -> Facts:
    for name in re.findall(r"^  (?!help|earthtone)([a-z]+)  ", run(program, "-h").stdout, re.MULTILINE):
        # A flag or an argument, and all that is said of it before the next.
        for option in re.split(r"\n(?= {2,6}[-<[])", run(program, name, "-h").stdout.split("\nExample")[0])[1:]:
            spellings, value = re.findall(r"((?:-[\w-]+,? ?)*)([<[]\S+)?", option.strip())[0]
            values = "".join(re.findall(r"\[possible values: (.*?)]", " ".join(option.split()))).split(", ")
            facts = [*values, *re.findall(r"\[(default: [\w.]+)]", option), "takes a value" if value else "is a switch"]
            yield name, (f"{it} {fact}" for it in spellings.replace(",", "").split() or ["_"] for fact in facts if fact)


def listed(calls: str) -> list[str]:
    return re.split(r"; |\n", calls)


def outputs(program: str, commands: str) -> Facts:
    for command in listed(commands):
        done = run(program, *command.split(), "--json")
        yield command, [f"exits {done.returncode}", *keys([json.loads(line) for line in done.stdout.splitlines()])]


@contextmanager
def serving(program: str) -> Iterator[Callable[..., tuple[str, Any]]]:
    """Gives a function that takes a method, a path and any body, and returns the answer's head and its JSON."""

    def ask(method: str, path: str, body: bytes | None = None) -> tuple[str, Any]:
        for _ in range(3000):
            try:
                response = opener.open(urllib.request.Request(url + path, body, method=method))
            except urllib.error.HTTPError as refusal:
                return str(refusal), None
            with response:
                if response.status != 202:
                    kind = response.headers.get_content_type()
                    return f"{response.status} {kind}", json.load(response) if "json" in kind else None
            time.sleep(0.02)
        raise TimeoutError(path)

    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with subprocess.Popen([program, "serve", "--port", "0", "--json"], stdout=subprocess.PIPE) as server:
        try:
            assert server.stdout
            url = json.loads(server.stdout.readline())["url"].rstrip("/")
            yield ask
        finally:
            server.kill()
