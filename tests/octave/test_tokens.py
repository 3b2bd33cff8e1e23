"""The tokeniser and the rewritings that rest on it, on chosen lines and on seeded random programs."""

import random
from pathlib import Path

import pytest
from support import FSQP, ROOT, run, write

from fsqp._compat.dialect import translate
from fsqp._compat.name_value import with_quoted_names
from fsqp._compat.syntax import code_only, functions, statements
from fsqp._compat.tokens import Kind, tokenise
from fsqp._compat.typography import retyped

# Text that looks like code in need of a change.
BAIT = ["f(a, B=1)", "plot(x); h.Color = 1", "@obj", "%", "#", "...", "(", "]", "end", "\xa0", "\u2212", "function g"]
SCRAPS = [*BAIT, *"'\"\\{}[),;=.@\n\n  \u2018\u2019\u201c\u2026", "\n%{\n", "\n%}\n", "x", "1.", "try", "hold on", "if"]


class Program:
    """A random script that prints numbers: as MATLAB allows it today, as pasted, and as Octave must have it."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        text = "v = [1 2]; s.end = 3;\n" + "".join(self.statement() for _ in range(12))
        # Control characters mark the places where the three forms differ.
        self.plain = text.translate({1: "'", 2: "'", 3: ",", 4: " "})
        self.modern = text.translate({1: "", 2: "", 3: "=", 4: " "})
        self.pasted = text.translate({1: "'", 2: "'", 3: ",", 4: "\xa0"})

    def one_of(self, *makers):
        return self.random.choice(makers)()

    def bait(self):
        return " ".join(self.random.sample(BAIT, 3))

    def string(self):
        return self.one_of(lambda: f"'{self.bait()} it''s \"'", lambda: f'"{self.bait()} \' \\" "" "')

    def gap(self):
        return self.one_of(lambda: "", lambda: "\4", lambda: f"\4... {self.bait()} ' \n\4")

    def number(self, depth=0):
        def inner():
            return self.number(depth + 1)

        simple = [lambda: "2.'", lambda: "v(end)'", lambda: "s.end''", lambda: "(v * v')", lambda: "(v(1) ' == 1)"]
        nested = [
            lambda: f"numel([{self.string()} {self.string()}])",
            lambda: f"sum([v' v'](:)' + {inner()})",
            lambda: f"numel({{v' {self.string()}, @() {self.string()}}})",
            lambda: f"numel(struct({self.gap()}\1Width\2{self.gap()}\3{self.gap()}{inner()}))",
            lambda: f"struct(\1a\2\3{self.string()},{self.gap()}\1Size\2\3{inner()}).Size",
            lambda: f"({inner()}\4>=\4{inner()})",
        ]
        return self.one_of(*simple, *(nested * 2 if depth < 3 else []))

    def statement(self):
        return self.one_of(
            lambda: f"disp({self.number()}) % {self.bait()} '\n",
            lambda: f"x\4=\4{self.number()}'; disp(x),\n",
            lambda: f"if ({self.number()}), disp {self.string()}, else disp a(b=1), end\n",
            lambda: f"for (k = 1:2) disp({self.number()}); end\n",
            lambda: f"switch 'a', case 'a(b=1)', otherwise disp({self.number()}), end\n",
            lambda: f"%{{\4\n{self.bait()} '\n \4%{{\n  %}}\nf(a, B=1)\n\4%}}\n",
        )


@pytest.mark.parametrize("seed", range(4))
def test_any_text_adds_up_again_and_keeps_its_lines(seed):
    generator = random.Random(seed)
    for _ in range(300):
        text = "".join(generator.choices(SCRAPS, k=25))
        assert "".join(token.text for token in tokenise(text)) == text
        assert len(code_only(text)) == len(text)
        Path("any.m").write_text(text, "utf-8")
        assert translate(Path("any.m")).text.count("\n") == text.count("\n")


@pytest.mark.parametrize("seed", range(4))
def test_only_what_needs_a_change_is_changed(seed):
    for program in map(Program, range(50 * seed, 50 * seed + 50)):
        assert translate(write("plain.m", program.plain)).is_native
        assert translate(write("modern.m", program.modern)).text == program.plain
        assert translate(write("pasted.m", program.pasted)).text == program.plain


def test_octave_reads_the_random_programs_as_the_tokeniser_does(octave):
    programs = [Program(seed) for seed in range(30)]
    plain = run(["octave-cli", "--no-history", write("plain.m", "".join(one.plain for one in programs))])
    modern = run([*FSQP, "run", write("modern.m", "".join(one.modern for one in programs))])
    assert (plain.returncode, modern.stdout) == (0, plain.stdout), plain.stderr
    assert plain.stdout.count("\n") > 200


def harmless_statement(generator):
    """MATLAB code whose strings, signs and comments only look as if they needed a change."""
    bait = " ".join(generator.sample([*BAIT, "a == b", "+ 1", "--x", "%{", "[1 2]", "it's", '""q""'], 3))
    quoted = bait.replace("'", "''")
    return generator.choice(
        [
            f's = "{bait}"; disp(s), n = numel(v) + 1;',
            f'p.name = "{bait}"; n = p.count + 1; c = {{"{bait}", n + 1, n == 2}};',
            f"t = '{quoted} \\d'; n = numel(t); if t(1) == 'a' | n - -1, end % \"a\" + 1 \\ --x",
            f'switch s, case {{"a", "{bait}"}}, n = f("{bait}") + strcmp(s, "a"); end',
            f'fprintf("{bait}", n + 1, ... "a" + 1\n [n -1]);',
            's = "a"; s = char(s); n = numel(s) + s(1);',
            '%{\nif "a" ~= "b", x = --x; end\n%}',
        ]
    )


@pytest.mark.parametrize("seed", range(2))
def test_a_matlab_file_that_needs_no_change_comes_out_the_same(seed):
    generator = random.Random(seed)
    for _ in range(100):
        text = "\n".join(harmless_statement(generator) for _ in range(6))
        text = generator.choice([text, f"function main\n{text}\nend\n"])
        file = translate(write("plain.m", text))
        assert (file.text, file.is_native) == (text, True)


def string_expression(generator, depth=0):
    """Code that gives a string, and that string."""
    text = "".join(generator.choices("ab\\'%+ n", k=generator.randrange(4)))
    if depth == 3 or generator.random() < 0.3:
        return f'"{text}"', text
    (code, value), (other, second) = (string_expression(generator, depth + 1) for _ in range(2))
    n = generator.randrange(9)
    return generator.choice(
        [
            (f"{code} + {other}", value + second),
            (f"({code})+{n} * 2", f"{value}{2 * n}"),
            (f"({n} - 1 + ({code}))", f"{n - 1}{value}"),
            (f"upper({code}) + ...\n ({code} ~= {other})", value.upper() + str(value != second).lower()),
            (f'"" + {{{n} ({code}) -1}}{{2}} + ({code} <= {other} && 1)', value + str(value <= second).lower()),
        ]
    )


def test_random_strings_have_matlabs_value(octave):
    generator = random.Random(0)
    codes, values = zip(*(string_expression(generator) for _ in range(150)), strict=True)
    done = run([*FSQP, "run", write("main.m", "".join(f"s = {code};\nfprintf('%s|\\n', s);\n" for code in codes))])
    assert done.stdout.splitlines() == [f"{value}|" for value in values], done.stderr


def test_our_own_functions_need_no_change():
    files = [*(ROOT / "matlab").rglob("*.m"), *(ROOT / "src").rglob("*.m")]
    assert len(files) > 50
    for text in map(Path.read_text, files):
        assert with_quoted_names(retyped(text)) == text


@pytest.mark.parametrize(
    ("line", "strings"),
    [
        ("a = b' + c.' * d(1)' + [e]' + f{1}'' % it's", []),
        ("a = [b 'c' d' ' e']", ["'c'", "' e'"]),
        ("a = (b ') + {c 'd'}", ["'d'"]),
        ("case 'a'", ["'a'"]),
        ("disp 'a', b = c ';", ["'a'"]),
        ('a = "C:\\data\\"; % b', ['"C:\\data\\"']),
        ("a = b ... it's\n + 'c'", ["'c'"]),
        ("f = @(x) 'a'; g = x(end)';", ["'a'"]),
    ],
)
def test_strings_are_told_from_transposes(line, strings):
    assert [token.text for token in tokenise(line) if token.kind is Kind.STRING] == strings


@pytest.mark.parametrize(
    ("line", "rewritten"),
    [
        ("f(x, A=1, B = g(C=[1, 2]))", "f(x, 'A',1, 'B' , g('C',[1, 2]))"),
        ("tol = 1; s.run(x, tol=tol); f(tol=2*tol)", "tol = 1; s.run(x, 'tol',tol); f('tol',2*tol)"),
        ("if contains(s, t, IgnoreCase=true), end", "if contains(s, t, 'IgnoreCase',true), end"),
        ("f(x, eps=1); g(eps, size=size(x))", "f(x, 'eps',1); g(eps, 'size',size(x))"),
        ("plot(x, LineWidth=2) # Octave's", "plot(x, 'LineWidth',2) # Octave's"),
        ("f(n=n); g(n)", "f('n',n); g(n)"),
        ("load data; f(n=2); g(n)", "load data; f('n',2); g(n)"),
        ("g = @(x) f(x, A=x==1)", "g = @(x) f(x, 'A',x==1)"),
    ],
)
def test_names_and_values(line, rewritten):
    assert with_quoted_names(line) == rewritten


@pytest.mark.parametrize(
    "line",
    [
        "f(a == 1, b <= 2, c ~= 3, d += 1)",
        "function y = f(x, n = 2)",
        "parfor (k = 1:3, 2), end, if (a = 1), end",
        "line = ''; while ischar(line = fgetl(f)), end",
        "printf('%d', n = 3); m = n + 1;",
        "f(a = 1, 2)",
        "k = 0; if b, a(k = b < a) = 1; endif",
        "f(x, tol = 1e-4) # a label",
        "classdef (Sealed = true) c\n properties (Access = private)\n end\nend",
    ],
)
def test_octaves_own_uses_of_the_equals_sign_stay(line):
    assert with_quoted_names(line) == line


@pytest.mark.parametrize(
    "line", ["k++;", "--k;", "while k++ < 3, end", "v(k--) = 1;", "a = !b;", 'puts("a");', 'a = "\\"";']
)
def test_octaves_own_syntax_keeps_octaves_strings(line):
    assert translate(write("own.m", f'{line}\ns = "a\\n" + 1;')).is_native


def test_a_table_of_numbers_is_one_token():
    table = "1.5 -2e-3, 4;\n" * 99 + "7"
    tokens = [token.text for token in tokenise(f"[{table} 8.' 9i] + f(1, 2)") if token.kind is Kind.NUMBER]
    assert tokens == [table, "8", "9i", "1", "2"]


def test_blocks_and_functions():
    text = "try a, catch b, c, end\nfunction f\n arguments\n x\n end\n do y(end); until z\nend\nfunction g, end"
    inside = {statement.tokens[0].text: statement.blocks for statement in statements(text)}
    assert [inside[name] for name in "acxy"] == [("try",), ("catch",), ("function", "arguments"), ("function", "do")]
    assert [text[slice(*span)].count("\n") for span in functions(text).values()] == [5, 0]
