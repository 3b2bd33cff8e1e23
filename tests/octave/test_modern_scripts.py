"""Under `fsqp run`: today's MATLAB syntax, pasted code, and MATLAB's functions that Octave lacks."""

import os
from pathlib import Path

import pytest
from m_scripts import script
from support import ROOT, close, gateway, m_function, write

import fsqp

pytestmark = pytest.mark.usefixtures("octave", "plain_user")


def test_name_and_value_in_scripts_functions_and_added_folders():
    m_function("lib/deep/settings.m", 'y = optimoptions("fmincon", Display="off", MaxIterations=50);', "")
    m_function("width.m", "y = get(plot(1:2, 3:4, LineWidth=3), 'LineWidth');", "")
    done = script("""
        addpath(genpath(fullfile(pwd, 'lib')));
        x = fmincon(@(x) (x - 2)^2, 0, 1, 1, [], [], [], [], [], settings());
        printf('%.3f %d ', x, width());
        plot(1:2, 3:4, "o", LineWidth = 2, ...
             Color=[1 0 0]);
        printf('%d ', numel(get(gca, 'Children')), get(get(gca, 'Children'), 'LineWidth'), local(Gain=4));
        function y = local(varargin)
            y = struct(varargin{:}).Gain;
        end
    """)
    assert done.stdout == "1.000 3 1 2 4 "


def test_name_and_value_and_pasted_code_in_a_function_called_from_python():
    write("obj.m", "function\xa0y = obj(x,\xa0j)\n\xa0\xa0s = struct(Aim=round(pi, 1));\n\u2003y = (x \u2212 s.Aim)^2;")
    close(gateway("obj", [0]).x, [3.1], 1e-6)


def test_rewritten_files_can_use_objects():
    Path("do.m").write_bytes(b"% \xe9")
    scaled = """
        function y = scaled(x, varargin)
            parser = inputParser; parser.addParameter('Gain', 1); parser.parse(varargin{:});
            y = parser.Results.Gain * x;
        end
    """
    text = "function y = obj(x, j)\ntable = containers.Map('aim', scaled(1, Gain=3)); look = @() table('aim');"
    write("obj.m", f"{text}\ny = (x - look())^2;\nend\n{scaled}")
    assert script(f"clear all; printf('%d %d', scaled(2, Gain=4), obj(0));\n{scaled}").stdout == "8 9"
    close(gateway("obj", [0]).x, [3], 1e-6)


def test_named_options_in_an_arguments_block_are_named_as_the_cause():
    text = "f(Gain=2)\nfunction f(options)\narguments\noptions.Gain = 1\nend\ndisp(options.Gain)\nend\n"
    assert "inputParser" in script(text, status=1).stderr


def test_pasted_code_runs_and_its_strings_stay():
    text = "\xa0v\xa0=\u202f[1\xa02]\u2019;\u200b format\xa0short\nw = \ufb01x(\u2026\n2\u2217v(2));\n"
    done = script(text + "printf(\u2019%d %s|%s\u2019, w, 'a\xa0\u2212 it\u2019s', \u201cb\u201d)")
    assert done.stdout == "4 a\xa0\u2212 it\u2019s|b"


def test_a_character_that_cannot_be_retyped_is_named():
    assert "U+2264 LESS-THAN OR EQUAL TO" in script("x = 1;\nif x \u2264 2, end % \xe9", status=1).stderr
    m_function("obj.m", "\u03b1 = 1; y = x;")
    with pytest.raises(fsqp.octave.OctaveError, match="GREEK SMALL LETTER ALPHA"):
        gateway("obj", [0])


def test_round_to_digits():
    done = script("""
        assert(round(pi, 2), 3.14); assert(round([1250 -1351; 2 NaN], -2), [1300 -1400; 0 NaN]);
        assert(round([0.012345 98765 0 -Inf], 3, 'significant'), [0.0123 98800 0 -Inf]);
        assert(round(single(2.26) + 1.24i, 1, "decimals"), single(2.3 + 1.2i));
        assert(round([1e300 0.1], 20), [1e300 0.1]); assert(round(int8(14), -1), int8(10));
        assert(round([0.5 1.5 -2.5 2.6], TieBreaker="even"), [0 2 -2 3]);
        assert(arrayfun(@round, [2.5 -2.5]), [3 -3]);
        try, round(1, 0.5); catch problem, disp(problem.message); end
    """)
    assert "whole number" in done.stdout


def test_a_latin_hypercube_has_one_point_in_each_slice():
    done = script("""
        for options = {{}, {'criterion', 'correlation', 'iterations', 3}, {'Criterion', 'none'}}
            points = lhsdesign(7, 3, options{1}{:});
            assert(sort(ceil(7 * points)), repmat((1:7)', 1, 3));
        end
        assert(size(lhsdesign(1, 4)), [1 4]);
        printf('%g ', sort(lhsdesign(4, 1, Smooth="off")));
    """)
    assert done.stdout == "0.125 0.375 0.625 0.875 "


def test_pools_and_help_pages_do_not_end_a_script():
    done = script("""
        delete(gcp('nocreate'));
        if isempty(gcp('nocreate')), parpool('local', feature('numcores')); end
        pool = gcp; pool.IdleTimeout = 9; addAttachedFiles(pool, {'a.m'});
        parfor k = 1:3, squares(k) = k^2; end
        delete(pool); cluster = parcluster; parpool(cluster, cluster.NumWorkers), delete(gcp)
        doc fmincon
        doc('no_such_function')
        printf('%d ', pool.NumWorkers, squares, isempty(gcp('nocreate')));
    """)
    assert done.stdout == "1 1 4 9 1 "
    assert [line.split()[0] for line in done.stderr.splitlines()] == ["fsqp:"] * 2


def test_spreadsheets_need_no_loading(packages):
    done = script("xlswrite('data.xlsx', [1 2; 3 4.5]); printf('=%g', xlsread('data.xlsx'));")
    assert done.stdout.endswith("=1=3=2=4.5")


def test_without_the_io_package_it_is_named():
    write("home/.octaverc", "pkg('global_list', [getenv('HOME') '/none']);")
    assert "io package" in " ".join(script("xlsread('data.xlsx')", status=1).stderr.split())


def test_no_stand_in_has_the_name_of_one_of_our_solvers():
    stand_ins = {path.stem for path in (ROOT / "src/fsqp/_compat/m/matlab_stand_ins").rglob("*.m")}
    assert "round" in stand_ins
    assert not stand_ins & {path.stem.lstrip("@") for path in (ROOT / "matlab/toolbox").iterdir()}


def test_any_failing_plot_is_skipped():
    done = script("ezsurfc(); ezmeshc({}); h = waterfall(); swarmchart(1, 2); if true, else spy({}), end, disp(1)")
    assert (done.stdout, done.stderr.count("skipped a plot command")) == ("1\n", 4)


def test_a_failing_plot_reaches_the_users_catch():
    write("part.m", "plot(1, 'NoSuch', 1); printf('skipped ');")
    m_function("careful.m", "try\npart;\ncatch\nprintf('file ');\nend\ny = 1;", "")
    done = script("""
        try, plot(1, 'NoSuch', 1); printf('skipped '); catch, plot(2, 'NoSuch', 1); printf('direct '); end
        h = plot(1:2);
        try h.NoSuch = 1; catch, printf('dot '); end
        try
            for k = 1:2
                draw();
            end
        catch problem
            printf('local %d ', any(strfind(problem.message, 'NoSuch')));
        end
        careful(); draw(); part
        function draw()
            plot(1, 'NoSuch', 1); printf('skipped ');
        end
    """)
    assert done.stdout == "direct dot local 1 file skipped skipped "


def test_figures_keeps_the_plots_of_a_function(gnuplot):
    m_function("draw.m", "plot(1:2); y = 1;", "")
    script("draw();", "--figures", "plots")
    assert os.listdir("plots") == ["figure-1.png"]
