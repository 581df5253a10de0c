import codecs
import random
from dataclasses import asdict, dataclass

import pytest
import yaml

from gpseg.base import fields
from gpseg.base.errors import ConfigError
from gpseg.base.settings import ChordSettings, PitchSettings, TemplateSettings
from gpseg.engine.configure import parse_entry
from gpseg.io import config
from gpseg.io.config import format_config, parse_config, parse_override, read_config


@dataclass(frozen=True, kw_only=True)
class Every(ChordSettings, TemplateSettings, PitchSettings):
    on: bool = fields.flag(False, "a switch")
    file_name: str | None = fields.text(None, "a file")


CLEAN = "c2: 1000\ngamma: 0.5\n"
MEANT = {"c2": 1000, "gamma": 0.5}


def values(entries):
    return {entry.key: parse_entry(entry, Every.declared()[entry.key]) for entry in entries}


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def read(content):
        (tmp_path / "a.yaml").write_bytes(content.encode() if isinstance(content, str) else content)
        return values(read_config("a.yaml"))

    return read


@pytest.mark.parametrize(
    "content",
    [
        *(f"# é\n{CLEAN}".encode(e) for e in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")),
        *(f"# é\n{CLEAN}".encode(e) for e in ("utf-32", "cp1252", "mac-roman")),
        codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", " \t\n\n", "  # why\n")),
        *(CLEAN.replace(": ", gap) for gap in (":\t", ":", " : ", " = ", "=", ":\xa0", "：")),
        "\tc2: 1e3\n    gamma: .5",
        "C2: 1E+3\nGamma: 0,5",
        "c2: 1_000\nγ: 5e-1",
        "c2: 1 000\ngamma: '0.5'",
        "c2: “1000”\ngamma: +0.50",
        f"%YAML 1.2\n---\n{CLEAN}...\n",
        '{"c2": 1000, "gamma": 0.5}',
        '{\n\t"c2": 1000,\n\t"gamma": 0.5\n}',
    ],
)
def test_every_spelling_gives_the_meant_values(read, content):
    assert read(content) == MEANT


@pytest.mark.parametrize("content", ["", "\n\n", "# nothing\n", "---\n", "{}", codecs.BOM_UTF8])
def test_nothing_at_all_sets_nothing(read, content):
    assert read(content) == {}


def test_text_is_kept_as_it_is(read):
    assert read(r"file-name: C:\Bob’s takes\a=1.npz") == {"file_name": r"C:\Bob’s takes\a=1.npz"}
    assert read("lowest: F#2 # a comment") == {"lowest": 42}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("c2: 1\n\nC2: 2", "line 3: 'C2' was already set on line 1"),
        ("alpha: 1\nα: 2", "line 2: 'α' was already set on line 1"),
        ("c1: 1\r\nc2: lots", "line 2: c2: 'lots' is not a number"),
        ("c2: 1,000", "line 1: c2: '1,000' is ambiguous"),
        ("c2: .nan", "line 1: c2: '.nan' is not a number"),
        ("c2: -1", "line 1: c2: -1 is too small"),
        ("c2:\nc1: 1", "line 1: c2 has no value"),
        ("c1: 1\nc2 90\nc3: 1", "line 2: "),
        ("just words", "line 1: write one 'key: value' a line"),
        ("c2: 'open", "line 1: "),
        ("c2: [1, 2]", "line 1: no lists"),
        ("- c2: 1", "line 1: no lists"),
        ("c1: &a 1\nc2: *a", "line 2: no lists, nesting or aliases"),
        ("a: &a [x, x]\n" + "b: &a [*a, *a]\n" * 99, "line 1: no lists"),
        ("c2: " + "[" * 50_000, "line 1: no lists"),
        ("c2: !!python/object/apply:os.getcwd ''", "line 1: no YAML tags"),
        ("c1: 1\nc2: \a", "line 2: a control character"),
        (r'c2: "\UFFFFFFFF"', "impossible escape"),
        (b"RIFF\x24\x08\0\0WAVEfmt and so on", "not a text file"),
        (CLEAN.encode("utf-16")[:-1], "damaged UTF-16"),
        ("#" * 100_001, "larger than the limit"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_fault_is_named_with_its_file_and_line(read, content, message):
    with pytest.raises(ConfigError, match=r"^a\.yaml[,:] ") as raised:
        read(content)
    assert message in str(raised.value)


def test_a_file_comes_before_the_preset_of_its_name(tmp_path, monkeypatch):
    (tmp_path / "bundled").write_text("c2: 1")
    monkeypatch.setattr(config, "presets", lambda: {"guitar": tmp_path / "bundled"})
    monkeypatch.chdir(tmp_path)
    (tmp_path / "guitar").mkdir()
    for name in "guitar", "guitar.yaml", "Guitar.yml":
        [entry] = read_config(name)
        assert (entry.text, entry.from_preset) == ("1", True)
    (tmp_path / "guitar.yaml").write_text("c2: 2")
    [entry] = read_config("guitar.yaml")
    assert (entry.text, entry.from_preset) == ("2", False)
    for name in "gitar", "mine/guitar.yaml":
        with pytest.raises(ConfigError, match=r"no such config file or preset.*guitar"):
            read_config(name)


def test_overrides():
    assert values(map(parse_override, ["C2=1e3", " γ = 0,5 "])) == MEANT
    with pytest.raises(ConfigError, match="KEY=VALUE"):
        parse_override("c2")


@pytest.mark.parametrize("file_name", [None, "a", "a b: #c.npz", "“é”"])
def test_a_written_config_reads_back_exactly(file_name):
    settings = asdict(Every(c2=1e9, c3=1e-7, on=True, file_name=file_name))
    text = format_config("A title\nin two lines", settings, Every.declared())
    assert values(parse_config(text, "a")) == settings
    assert [yaml.safe_load(text)[key] for key in ("c2", "c3")] == [1e9, 1e-7]


def test_fuzzed_configs_end_in_values_or_one_clear_line(read):
    words = [*Every.declared(), *":\n\t #-[]{},'\"\\&*!|>%?@`=.0159e^", "---", "\\U", "é", "\0"]
    words += ["\x85", "\u2028", "\ufeff", "1e999", "9" * 400, "auto", "٣", "²", "!!", "%YAML 1."]
    chance, outcomes = random.Random(0), set()
    for _ in range(3000):
        lines = [
            chance.choice(["", *(f"{key}: " for key in Every.declared())])
            + "".join(chance.choices(words, k=chance.randint(1, 4)))
            for _ in range(chance.randint(1, 2))
        ]
        try:
            entries = parse_config("\n".join(lines), "a.yaml")
            Every(**values(entry for entry in entries if entry.key in Every.declared()))
            outcomes.add("read")
        except ConfigError as error:
            assert "\n" not in str(error)
            assert len(str(error)) < 250
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}
