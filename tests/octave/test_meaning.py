"""Code that Octave would read in another way gives MATLAB's result, or a message with its file and line."""

import io
import re
import struct
import zlib
from pathlib import Path

import pytest
import scipy.io
from m_scripts import script
from support import close, gateway, m_function, write

import fsqp

pytestmark = pytest.mark.usefixtures("octave", "plain_user")

# Each is true in MATLAB.
STRINGS = r"""
    goal = "max"; other = "min"; names = {"ab", "max"}; p.goal = "max"; q = struct("how", "a");
    assert(goal ~= "min" && goal ~= other && ~(goal == other) && goal == 'max' && p.goal ~= 'min' && q.how ~= 'ab');
    assert(names{1} ~= goal && isequal({'ab', 'max'} == "max", [false true]) && "a" < "ab" && "a " ~= "a" && "" == '');
    assert(strcmp("cost " + 3, 'cost 3') && strcmp(1 + 2 + "x" + 1 + 2 * pi + true, '3x16.2832true'));
    assert(strcmp(goal + other, 'maxmin') && strcmp(upper(goal) + 1, 'MAX1') && strcmp(string(2.5) + 'x', '2.5x'));
    assert(isequal({"a" + 1 "b" -1}, {'a1', 'b', -1}) && strcmp(strcat("a ", "b"), 'a b') && double("2.5") == 2.5);
    assert(isequal(regexp("ab12", "\d+", "match"), {'12'}) && strcmp("data\new", 'data\new'));
    assert(strcmp("C:\data\", 'C:\data\') && strcmp(strrep("C:\data\", "\", "/"), 'C:/data/')); % a "comment
    assert(strcmp(sprintf("a\t" + "%d\n", 1), char([97 9 49 10])) && strcmp("it's ""so""\", 'it''s "so"\'));
    assert(is_other("max", "min") && strcmp(label() + 1, 'n1') && feval(@(s) s ~= "min", "max"));
    passes = {}; for s = ["sqp", "active-set"], passes{end + 1} = s + "!"; end
    assert(isequal(passes, {'sqp!', 'active-set!'}));
    if(goal)=="min", assert(false); elseif"max"~=goal, assert(false); end
    goal = 2; assert(goal + 1 == 3); other = char(other); assert(isequal(other == 'mix', [true true false]));
    x = 3; y = --x; assert(isequal([x, y, 1--x, 1++x, [1 --x]], [3 3 4 4 1 3]));
    x = 1; %{
    x = 2;
    %}
    methods = numel(struct(Gain=1)); events(1) = struct(Gain=3);
    assert(x == 2 && events.Gain == 3);
    assert(round([1.015 -1.005 2.675 1.0149], 2), [1.02 -1.01 2.68 1.01]);
    assert(round(single(1.015), 2), single(1.02));
"""
HELPERS = """
    function answer = is_other(a, b)
        answer = a ~= b;
    end
    function text = label()
        text = "n";
    end
"""
DIFFERS = 'y = struct(Gain=2).Gain + ("max" ~= "min");'


def test_strings_signs_and_comments_in_a_script():
    done = script(f"{STRINGS} disp ok\n{HELPERS}")
    assert (done.stdout, done.stderr) == ("ok\n", "")


def test_and_in_a_function_called_from_python(capsys):
    write("obj.m", f"function value = obj(at, j)\n{STRINGS}\nvalue = (at - 2)^2;\nend\n{HELPERS}")
    close(gateway("obj", [0]).x, [2], 1e-6)
    assert capsys.readouterr().err == ""


def test_other_uses_of_strings_warn_once_with_file_and_line(tmp_path):
    m_function("lib/count.m", 's = "abc";\ny = numel(s);', "")
    lines = ['names = ["a", "bc"];', 's = "abc"; s(1);', 'x = "a" + (1:2);', 'isempty("");', "for c = s, end"]
    quiet = 'isempty("a"); if ischar(s) || isstring(s), end; if false, ["a", "b"], end'
    done = script("\n".join(["addpath lib; for k = 1:2", *lines, quiet, "count(); end"]))
    places = re.findall(r"^fsqp: (.*), line (\d+): ", done.stderr, re.M)
    assert places == [*((f"{tmp_path}/main.m", str(k)) for k in range(2, 7)), (f"{tmp_path}/lib/count.m", "3")]
    assert "main.m at line 2" in script('x = 1;\nif x == "1", end', status=1).stderr


def test_a_string_from_another_file_warns_where_it_decides_a_condition():
    m_function("sense.m", "y = 1;\nif(nargin && goal ~= 'min'), y = -1; end", "goal")
    done = script('printf("%d ", sense("min"), sense("top"));')
    assert (done.stdout, done.stderr) == ("1 -1 ", "")
    assert "sense.m, line 3: ~= compares each character" in script('sense("max");').stderr


@pytest.mark.parametrize(
    ("mark", "options", "env"),
    [("# Octave", [], {}), ("", ["--dialect", "octave"], {}), ("", [], {"FSQP_DIALECT": "octave"})],
    ids=["syntax", "flag", "setting"],
)
def test_octaves_meaning_can_be_kept(mark, options, env):
    m_function("lib/codes.m", f'y = numel("a\\n" + 1); {mark}', "")
    text = f'addpath lib; x = 3; y = --x; save best x; printf("%d", codes(), sum("aba" == "a"), x); {mark}'
    done = script(text, *options, env=env)
    assert (done.stdout, done.stderr, Path("best").exists()) == ("222", "", True)


def test_files_wherever_they_are_found():
    for name in (
        "+kit/f",
        "+kit/+deep/f",
        "one/f1",
        "two/f2",
        "two/+far/f",
        "three/f3",
        "four/f4",
        "here",
        "home/f5",
    ):
        m_function(f"{name}.m", DIFFERS, "a, b")
    m_function("four/here.m", "y = 4;", "")
    m_function("two/+far/plain.m", "y = 3;", "")
    m_function(
        "+kit/user.m",
        'y = look(containers.Map("a", 1 + 2 * ("a" ~= "ab")));\nend\nfunction y = look(m)\ny = m("a");',
        "",
    )
    write("five/my part.m", f"{DIFFERS} z = local(); assert(isfile('my part.m'));\nfunction y = local\n{DIFFERS}\nend")
    write("two/@thing/thing.m", "function t = thing()\nt = class(struct(), 'thing');")
    m_function("two/@thing/value.m", DIFFERS, "t")
    write("home/.octaverc", "addpath('~')")
    m_function("offset.m", f"{DIFFERS} y = (x - y)^2;", "x")
    done = script("""
        d = 'one'; addpath(d); folders = {'two'}; addpath(genpath(folders{1})); path(path, fullfile(pwd, 'three'));
        printf('%d', kit.f(), kit.deep.f(), kit.user(), f1(), f2(), far.f(), far.plain());
        printf('%d', f3(), f5(), value(thing()));
        cd four; h = @f4; printf(' %d', f4(), h(), here()); cd ..
        run('five/my part.m'); printf(' %d', y, z, here(), feval(str2func('here')), round(fminbnd('offset', 0, 9)));
        printf(' %d', nargin(@here), nargout(@here), nargin('here'), nargin(@f1));
        printf(' %d', nargin(@(varargin) here(varargin{:})));
        assert(func2str(@here), 'here'); assert(which('f1'), fullfile(pwd, 'one', 'f1.m'));
        assert(strfind(evalc('which here'), pwd) > 0); assert(which('here'), fullfile(pwd, 'here.m'));
        rmpath(d); printf(' %d', exist('f1'));
    """)
    assert (done.stdout, done.stderr) == ("3333333333 3 3 4 3 3 3 3 3 2 1 2 2 -1 0", "")


def test_and_from_python_after_an_edit():
    m_function("obj.m", "d = 'lib'; addpath(d); y = (x - target() - kit.f() - far.f())^2;")
    m_function("+kit/f.m", DIFFERS, "")
    fsqp.addpath(m_function("other/+far/f.m", DIFFERS, "").parents[1])
    try:
        for body, aim in (("y = 0;", 6), (DIFFERS, 9), (f"{DIFFERS} y = -y;", 3)):
            m_function("lib/target.m", body, "")
            close(gateway("obj", [0]).x, [aim], 1e-6)
    finally:
        fsqp.octave.close()


def test_a_method_in_the_current_folder_is_named(tmp_path):
    m_function("@thing/value.m", DIFFERS, "t")
    assert f"{tmp_path}/@thing/value.m, line 2: " in script("x = 1;").stderr


@pytest.mark.parametrize(
    "text",
    [
        "x = 1;\nfunction y = f\ny = gamma(3);\nend\ndisp(gamma(3))\nfunction y = gamma(x)\ny = 7;\nend",
        "x = 1;\nfunction y = f\ny = gamma(3);\nend\ndisp(f())\nfunction y = gamma(x)\ny = 7;\nend",
        "x = 1;\nfunction y = gamma(x)\ny = 7;\nend\nclear all\ndisp(gamma(3))",
    ],
    ids=["direct", "through another", "cleared"],
)
def test_functions_in_the_middle_of_a_script(text):
    assert script(text).stdout == "7\n"


def test_save_writes_mat_files_and_load_prefers_them():
    write("best", "1")
    done = script("""
        x = 5; save best x; x = 0; load best; assert(x, 5);
        global G; G = 2; f = @(t) t + x; options = optimset('OutputFcn', @sin); s.a = 1; s.b = sparse(true);
        table = containers.Map();
        eval(['save run' num2str(1)]); save('fields', '-struct', 's', 'a'); save -v7.3 new.dat x; save
        y1 = 1; y2 = 2; save('some', 'y*'); x = 6; save some x -append; y1 = 9;
        save('some', '-append', '-regexp', '^y1');
        save numbers.txt x -ascii; save globals G
        clear all; load run1; assert([f(1), G, options.OutputFcn(0)], [6 2 0]); assert(~exist('fsqp_packed', 'var'));
        assert(islogical(s.b));
        assert(fieldnames(load('run1', 'f')), {'f'}); assert(fieldnames(load('run1', 'x')), {'x'});
        clear all; load numbers.txt; load globals; assert(numbers, 6); assert(isglobal('G'));
    """)
    assert re.fullmatch(r"(fsqp: .*main.m, line 4: save leaves out table.*\n)", done.stderr)

    def saved(name):
        return {name: value.item() for name, value in scipy.io.loadmat(name).items() if name[0] in "axy"}

    assert saved("best.mat") == saved("run1.mat") == saved("new.dat") == saved("matlab.mat") == {"x": 5}
    assert (saved("fields.mat"), saved("some.mat")) == ({"a": 1}, {"x": 6, "y1": 9, "y2": 2})


def test_load_gives_what_was_last_saved_under_a_name():
    write("released", "# name: z\n# type: scalar\n3\n")
    done = script("""
        x = 1; save best x; x = 2; save -text best x; assert(load('best').x, 2);
        y = 3; save best y -append; assert(load('best'), struct('x', 2, 'y', 3));
        x = 4; save('-binary', 'best', 'x'); x = 5; save best.mat x; assert(load('best').x, 5);
        assert(load('released').z, 3); save released x -append; clear all; load released; disp([x z])
    """)
    assert (done.stdout.split(), done.stderr) == (["5", "3"], "")


def mat_file_with_an_object(path):
    """`a = 1` and a datetime `when`, laid out as the published description of the format has it."""

    def element(kind, data):
        if 0 < len(data) <= 4:
            return struct.pack("<HH", kind, len(data)) + data.ljust(4, b"\0")
        return struct.pack("<II", kind, len(data)) + data + b"\0" * (-len(data) % 8)

    def array(kind, *parts):
        return element(14, element(6, struct.pack("<II", kind, 0)) + b"".join(parts))

    numbers = array(13, element(5, struct.pack("<ii", 1, 1)), element(1, b""), element(6, b"\0\0\0\xdd"))
    packed = zlib.compress(array(17, *(element(1, text) for text in (b"when", b"MCOS", b"datetime")), numbers))
    plain = io.BytesIO()
    scipy.io.savemat(plain, {"a": 1.0})
    Path(path).write_bytes(plain.getvalue() + struct.pack("<II", 15, len(packed)) + packed)


def test_an_object_in_a_mat_file_is_named():
    mat_file_with_an_object("data.mat")
    done = script("x = 1;\nload data; disp(a)")
    assert done.stdout == "1\n"
    assert re.search(r"main.m, line 2: .*data.mat: when \(datetime\)", done.stderr)


def test_histograms_obey_their_options_and_stand_ins_name_those_they_ignore():
    done = script("""
        v = [0 1 1 2 5];
        h = histogram(v, 'BinWidth', 2, 'Normalization', 'pdf'); assert(h.BinEdges, 0:2:6);
        assert(h.Values, [3 1 1] / 10);
        histogram(v, NumBins=5, Normalization="cdf"); assert(get(get(gca, 'Children'), 'YData')(:)', [1 3 4 4 5] / 5);
        for k = 1:2, histogram(v, 'BinMethod', 'fd'); xline(1, 'r', 'limit'); tiledlayout(1, 2, 'Padding', 'none'); end
    """)
    ignored = re.findall(r"main.m, line 5: (\w+) ignores (.*) here", done.stderr)
    assert ignored == [("histogram", "BinMethod"), ("xline", "its label"), ("tiledlayout", "Padding")]


def test_a_struct_with_the_name_of_a_plots_handle_is_left_alone():
    m_function("hide.m", "set(get(get(h, 'Annotation'), 'LegendInformation'), 'IconDisplayStyle', 'off'); y = 1;", "h")
    done = script("""
        p = plot(1:3); p.XData(1) = 0; p.Color = [1 0 ...
            0]; printf('%d', p.XData, hide(p), best([4 9 2]));
        a = get(p, 'Annotation');
        function y = best(v)
            [p.Best, k] = max(v); p.V = v; p.V(2) = []; p.V(end + 1) = p.V(end); [p(2).A, p(2).B] = deal(1, 2);
            p(1).Shown = 7
            y = [p(1).Best, k, p(1).V, p(2).B];
        end
    """)
    assert "Shown" in done.stdout
    assert done.stdout.endswith("0231924222")
    assert re.findall(r"skipped a plot command at line (\d) of (\S+):", done.stderr) == [
        ("2", "hide.m"),
        ("3", "main.m"),
    ]


def test_a_failing_set_of_anything_but_a_plot_is_an_error(packages):
    done = script("h = plot(1); set(h, 'XData', absent(1));\nsystem = tf(1); set(system, 'absent', 1);", status=1)
    assert re.search(r"skipped a plot command at line 1 .*error: .*main.m at line 2", done.stderr, re.S)


def test_windows_paths_and_names(tmp_path):
    m_function("lib/deep/GetResp.m", "y = 2;", "")
    write("lib/UPC.M", "function y = UPC\ny = 3;")
    write("OBJ.M", "function y = OBJ(x, j)\ny = (x - 4)^2;")
    write("lib/part.m", "z = 6;")
    text = r"""
        addpath('.\lib', genpath('.\LIB\deep')); d = 5; save lib\d d; clear d; load lib\d
        f = fopen('lib\n.txt', 'w'); fprintf(f, '7'); fclose(f); n = fscanf(fopen('Lib\N.TXT'), '%d');
        file = 'lib\d.mat'; run lib\part; printf('%d', GetResp(), UPC(), OBJ(2), d, z, n, exist(file, 'file'));
        cd lib\deep; cd ..\..
        getresp()
    """
    done = script(text, status=1)
    assert done.stdout == "2345672"
    assert f"there is a file {tmp_path}/lib/deep/GetResp.m" in done.stderr
    close(gateway("OBJ", [0]).x, [4], 1e-6)
    m_function("obj.m", "y = upc();")
    fsqp.addpath("lib")
    with pytest.raises(fsqp.octave.OctaveError, match=r"case-sensitive.*lib/UPC\.M"):
        gateway("obj", [0])
