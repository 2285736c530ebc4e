"""Misleading tables in other spellings, orders and languages."""

import pytest

from louq_core.files.tables.reader import read_table
from louq_core.study.draft import OPEN_QUESTION, draft_study
from louq_core.study.hints import suspected_codes
from louq_core.study.results import Result
from louq_core.study.roles import guess_columns, guess_roles

ROWS = "150,200,21.5,0.4\n160,410,24.5,0.5\n170,250,27.1,0.3\n180,450,29.3,0.6\n"
DESIGN = "".join(
    f"{order},{run},{150 + 40 * (order % 2)},{60.5 + order}\n" for run, order in enumerate([3, 8, 1, 6, 5, 2, 7, 4], 1)
)


def roles(text):
    return " ".join(column.role + "?" * column.doubtful for column in guess_columns(read_table(text.encode()).table))


def drafted(text):
    table = read_table(text.encode()).table
    return draft_study(table, guess_roles(table), OPEN_QUESTION, "")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        *(
            (f"a,b,c,{scatter}\n{ROWS}", "input input output error?")
            for scatter in ("Standardabweichung", "Écart-type", "desviación estándar", "标准差", "strengthSD")
        ),
        (f"a,b,c,Messunsicherheit\n{ROWS}", "input input output error"),
        (f"a,b,Zugfestigkeit,runtime\n{ROWS}", "input input output? unused?"),
        (f"a,b,c,s\n{ROWS}", "input input input output?"),
        ("strength,temp,speed\n21.5,150,200\n24.5,160,410\n", "output? input? input?"),
        ("temp,s,alloy\n100,410,316L\n200,395,316L\n100,300,304L\n", "input output? input?"),
        ("temp,depth,Befund\n150,200,gut\n160,210,schlecht\n170,230,gut\n", "input output? category?"),
        ("stress,cycles,runout\n300,9000,1\n320,800,0\n340,200,0\n", "input output unused?"),
        ("dose,q,conc\n10,<,0.5\n20,,0.9\n30,,1.4\n", "input unused? output"),
        (f"OrdenEst,OrdenCorrida,T,y\n{DESIGN}", "bookkeeping bookkeeping input output"),
        (f"Kolejność,Przebieg,T,y\n{DESIGN}", "bookkeeping? bookkeeping? input output"),
    ],
)
def test_roles(text, expected):
    assert roles(text) == expected


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        *((cell, Result(1e7, ">=")) for cell in (">10^7", "≥ 10⁷", ">1×10^7", "1e7 DNF", "Durchläufer 1e7")),
        *((cell, Result(0.5, "<=")) for cell in ("<LOD (0.5)", "unter 0,5", "max. 0.5", "0.5 or less", "<5·10⁻¹")),
        ("2,5 x 10³", Result(2500)),
    ],
)
def test_results(cell, expected):
    assert drafted(f"x;y\n10;{cell}\n15;2\n20;3\n").results.of_row(0) == expected


@pytest.mark.parametrize("cell", ["210^2", "0.10^2", "10^999", "2x10-3", "10^2.5", "5 min"])
def test_what_is_no_result(cell):
    assert drafted(f"x;y\n10;{cell}\n15;2\n20;3\n").complete.tolist() == [False, True, True]


@pytest.mark.parametrize(
    ("cell", "codes"), [("0", [0]), ("888", [888]), ("-32768", [-32768]), ("-2", [-2]), ("65", []), (">900", [])]
)
def test_codes(cell, codes):
    study = drafted(f"x,y\n10,40\n20,{cell}\n30,44\n40,61\n50,49\n60,{cell}\n")
    assert [code.value for code in suspected_codes(study)] == codes


@pytest.mark.parametrize("unit", ["[1]", "(none)", "(dimensionless)"])
def test_no_unit(unit):
    assert drafted(f"x,Cycles {unit}\n1,5\n3,7\n").output.amount(5) == "5"
