"""Fails if something that release 0.2 offered is gone or has changed. Additions pass.

Usage: promises.py rust target/doc | python | commands PROGRAM | routes PROGRAM  [--record]

Each part describes today's earthtone as facts about named things. `PART.jsonl` has the facts that the release gave, one
thing a line. It was printed by `--record`, and is never made again; nor is a call or a request here ever changed.
"""

import html
import inspect
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
import urllib.request
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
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
            yield from {f"{name}({it.name}=)", f"{name}({it.name}={'' if it.name in required else repr(it.default)})"}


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


def python() -> Facts:
    import earthtone

    for name in earthtone.__all__:
        yield name, ["exists", *offered(getattr(earthtone, name))]
    index, owl = earthtone.Index("index"), "photos/owl.jpg"
    summary = index.refresh("photos", kinds="content")
    filters: dict[str, Any] = {"under": "photos", "glob": "*.jpg", "name": "o", "orientation": "square"}
    calls: dict[str, Callable[..., Any]] = {
        "search": lambda **filters: index.search(owl, locate=True, **filters),
        "clusters": lambda **filters: index.clusters(1, **filters),
        "albums": lambda **filters: index.albums(min_size=1, **filters),
        **{name: getattr(index, name) for name in ("photos", "duplicates", "spares")},
    }
    answers = {name: call(**filters) for name, call in calls.items()} | {"refresh": summary}
    for name, answer in (answers | {"regions": earthtone.regions(owl)}).items():
        yield f"{name}()", attributes(answer, "")
    yield "taken=", (f"{name} finds {len(call(taken='2024'))}" for name, call in calls.items())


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


COMMANDS = """index photos --with content; query photos/owl.jpg --region auto --locate --stats; query nothing.jpg
search --colour red,navy --match colour; query --contains red; compare photos/owl.jpg photos/coffee.jpg; info; verify
compare photos/owl.jpg photos/coffee.jpg --threshold 1; signature photos/owl.jpg --match content; export --match subject
regions photos/owl.jpg --out owl.png; duplicates --level edit; duplicates --spares; cluster -k 2; albums --min-size 2
cluster -k 2 --method li; merge index --index merged; remove photos/owl.jpg; verify --repair"""


def commands(program: str) -> Facts:
    def run(*arguments: str) -> subprocess.CompletedProcess[str]:
        return subprocess.run([program, *arguments], capture_output=True, text=True)

    for name in re.findall(r"^  (?!help|earthtone)([a-z]+)  ", run("-h").stdout, re.MULTILINE):
        # A flag or an argument, and all that is said of it before the next.
        for option in re.split(r"\n(?= {2,6}[-<[])", run(name, "-h").stdout.split("\nExample")[0])[1:]:
            spellings, value = re.findall(r"((?:-[\w-]+,? ?)*)([<[]\S+)?", option.strip())[0]
            values = "".join(re.findall(r"\[possible values: (.*?)]", " ".join(option.split()))).split(", ")
            facts = [*values, *re.findall(r"\[(default: [\w.]+)]", option), "takes a value" if value else "is a switch"]
            yield name, (f"{it} {fact}" for it in spellings.replace(",", "").split() or ["_"] for fact in facts if fact)
    for command in re.split(r"; |\n", COMMANDS):
        done = run(*command.split(), "--json")
        yield command, [f"exits {done.returncode}", *keys([json.loads(line) for line in done.stdout.splitlines()])]
    yield "export --null", [f"exits {run('export', '--null').returncode}"]


FILTERS = "name=o&orientation=square&folder=photos"
ROUTES = f"""GET /; GET /api/index?{FILTERS}; GET /api/images?offset=0&limit=9&{FILTERS}; GET /api/images/OWL?match=content
GET /api/images/OWL/details; GET /api/images/OWL/original; GET /api/images/OWL/thumbnail?size=64&min_size=32&v=1
GET /api/folders?folder=photos&offset=0&limit=9; POST /api/uploads; GET /api/search?color=red&color=navy&flows=true
GET /api/search?image=OWL&region=auto&match=content&k=3&max_distance=999&glob=*.jpg&locate=true&flows=true
GET /api/search?contains=red&{FILTERS}; GET /api/clusters?k=1&match=color&offset=0&limit=9&{FILTERS}
GET /api/albums?min_size=1&by=lightness&{FILTERS}; GET /api/albums?min_size=2&group=0; GET /api/duplicates?level=edit
GET /api/duplicates?{FILTERS}; GET /api/duplicates/spares?level=copy; GET /api/duplicates/spares?download=lines
GET /api/duplicates/aligned?first=LARGE&other=SMALL&show=other&size=64; PUT /api/duplicates/keeper?image=SMALL
DELETE /api/duplicates/keeper?image=SMALL; PUT /api/duplicates/apart?first=LARGE&other=SMALL
DELETE /api/duplicates/apart?first=LARGE&other=SMALL; GET /api/images?taken=2024; GET /api/search?color=red&taken=2024
GET /api/clusters?k=1&taken=2024; GET /api/albums?min_size=1&taken=2024; GET /api/duplicates?taken=2024"""


def routes(program: str) -> Facts:
    def ask(method: str, path: str) -> tuple[str, Any]:
        body = Path("photos/owl.jpg").read_bytes() if method == "POST" else None
        for _ in range(3000):
            with opener.open(urllib.request.Request(url + path, body, method=method)) as response:
                if response.status != 202:
                    kind = response.headers.get_content_type()
                    return f"{response.status} {kind}", json.load(response) if "json" in kind else None
            time.sleep(0.02)
        raise TimeoutError(path)

    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    subprocess.run([program, "index", "photos", "--with", "content"], check=True, capture_output=True)
    with subprocess.Popen([program, "serve", "--port", "0", "--json"], stdout=subprocess.PIPE) as server:
        try:
            assert server.stdout
            url = json.loads(server.stdout.readline())["url"].rstrip("/")
            ids = {Path(image["path"]).stem: image["id"] for image in ask("GET", "/api/images")[1]["images"]}
            for route in re.split(r"; |\n", ROUTES):
                filled = route.replace("OWL", ids["owl"]).replace("LARGE", ids["parrot"])
                try:
                    head, answer = ask(*filled.replace("SMALL", ids["parrot-small"]).split())
                except urllib.error.HTTPError as refusal:
                    head, answer = str(refusal), None
                yield route, [head, *keys(answer)]
        finally:
            server.kill()


def gather(part: Callable[..., Facts], arguments: list[str]) -> dict[str, set[str]]:
    """Runs a part in a scratch folder, whose `photos` has copies, a capture time, damage, and a file that is no image."""
    found: dict[str, set[str]] = defaultdict(set)
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        os.environ.update(EARTHTONE_CACHE="cache", EARTHTONE_DATA="data", EARTHTONE_INDEX="index")
        os.environ.pop("EARTHTONE_MATCH", None)
        os.mkdir("photos")
        for name in ("owl", "coffee", "coffee-mirrored", "parrot", "parrot-small"):
            shutil.copy(ROOT / f"assets/photos/{name}.jpg", "photos")
        shutil.copy("photos/coffee.jpg", "photos/coffee-again.jpg")
        shutil.copy(ROOT / "tests/files/rough/stray-marker.jpg", "photos")
        shutil.copy(ROOT / "tests/format-2/photos/timed.jpg", "photos/photo.jpg")
        Path("photos/empty.jpg").touch()
        for thing, facts in part(*arguments):
            found[thing] |= set(facts)
        os.chdir(ROOT)
    return found


if __name__ == "__main__":
    part, *paths = (word for word in sys.argv[1:] if word != "--record")
    today = gather(globals()[part], [os.path.abspath(path) for path in paths])
    if "--record" in sys.argv:
        print(*(json.dumps([thing, *sorted(facts)]) for thing, facts in today.items()), sep="\n")
    else:
        released = [json.loads(line) for line in (HERE / f"{part}.jsonl").read_text().splitlines()]
        lost = [f"{thing} has lost: {fact}" for thing, *facts in released for fact in facts if fact not in today[thing]]
        sys.exit("\n".join(lost) or print(f"{part}: all {len(released)} things are as release 0.2 had them"))
