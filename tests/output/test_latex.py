import re
import shutil
import subprocess

import pytest

import stackelberg
from stackelberg.output.display import TextTable
from stackelberg.output.latex import as_latex, escaped
from stackelberg.output.wording import distinct

NAME = "[R&D_1] 5% $#\\input{x}~^\nü Częstochowa Þórshöfn"


@pytest.fixture(scope="module")
def tables():
    scenario = stackelberg.example("identical").replace({"retailers.retailer.name": NAME})
    results = stackelberg.compare(scenario, check=False), stackelberg.sweep(scenario, check=False)
    return [result.to_latex() for result in results]


def test_users_text_stays_text(tables):
    spelt = (
        r"{[}R\&D\_1] 5\% \$\#\textbackslash{}input\{x\}\textasciitilde{}\textasciicircum{}"
        r"\textbackslash{}nü"
    )
    for table in tables:
        body = "\n".join(line for line in table.splitlines() if not line.startswith("%"))
        assert spelt in body and r"\input" not in body
        assert "refined approximation" in body
        columns = len(re.search(r"begin\{tabular\}\{(\w+)\}", body)[1])
        rows = [line for line in body.splitlines() if line.endswith(r"\\")]
        assert {len(re.split(r"(?<!\\)&", row)) for row in rows} == {columns}


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="LaTeX is not installed")
def test_latex_takes_the_tables_with_no_package(tables, tmp_path):
    document = "\\documentclass{article}\\begin{document}\n" + "".join(tables) + "\\end{document}"
    (tmp_path / "paper.tex").write_text(document, encoding="utf-8")
    command = ["pdflatex", "-draftmode", "-halt-on-error", "paper.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, stdin=subprocess.DEVNULL)
    assert done.returncode == 0, done.stdout


def test_letters_that_the_default_encoding_lacks_get_commands():
    in_t1 = r"{\fontencoding{T1}\selectfont"
    assert escaped("Częstochowa") == escaped("Cze\u0328stochowa") == f"Cz{in_t1}\\k{{e}}}}stochowa"
    assert escaped("Đakovo, Việt, Łódź") == in_t1 + r"\DJ}akovo, Vi\^{\d{e}}t, Łódź"


def test_a_minus_is_a_minus_and_a_hyphen_a_hyphen():
    assert escaped("(1,-1) -2.5 site-3") == "(1,$-$1) $-$2.5 site{-}3"


def test_a_long_table_goes_over_several_pages_and_loses_no_row():
    latex = as_latex(TextTable(["n", "m"], [[f"row{n}", ""] for n in range(100)], "lr"))
    assert latex.count(r"\begin{table}") == 3
    assert re.findall(r"row(\d+)", latex) == [str(n) for n in range(100)]


def test_labels_are_rounded_but_stay_apart():
    assert distinct([0.1 + 0.2, 100 / 3, 20.0, 123456.7, 7]) == [
        "0.3",
        "33.33",
        "20",
        "123457",
        "7",
    ]
    assert distinct([1.00001, 1.00002]) == ["1.00001", "1.00002"]
