"""Columns get their roles from their headings, and a guess is never silent."""

import pytest

from swapyard import InputError, read_instance
from tests.unit.reading.outcomes import csv_file, moves_in

MOVES = {"Saw>Drill": 30, "Drill>Pack": 20}
FLOWS = csv_file("from,to,amount / Saw,Drill,30 / Drill,Pack,20")


@pytest.mark.parametrize(
    "text",
    [
        "FromWorkCenter,ToWorkCenter,TripsPerDay / Saw,Drill,30 / Drill,Pack,20",
        "to_dept,from_dept,no_of_trips / Drill,Saw,30 / Pack,Drill,20",
        "Machine (to),Machine (from),Loads/hr / Drill,Saw,30 / Pack,Drill,20",
        "Nach;Von;Entfernung;Anzahl / Drill;Saw;7;30 / Pack;Drill;9;20",
        "Origen,Destino,Horas,Cantidad / Saw,Drill,2,30 / Drill,Pack,3,20",
        "ID,From,To,Move time,Distance (m),Qty,Qty per pallet / 1,Saw,Drill,2,7,30,6 / 2,Drill,Pack,1,9,20,5",
        "```csv / from,to,trips / ---,---,--- / Saw,Drill,３０．０ / Drill,Pack,20 / ```",
        "from,to,trips,total cost / Saw,Drill,30,77 / Drill,Pack,20,99",
        "from,to,trips,cost per year / Saw,Drill,30,77 / Drill,Pack,20,99",
        "from,to,trips,cost centre / Saw,Drill,30,4711 / Drill,Pack,20,4712",
        "from,to,trips,unit cost,cost / Saw,Drill,15,2,30 / Drill,Pack,5,4,20",
        "from,to,trips,Cost ($/trip),Cost (total) / Saw,Drill,15,$2,$30 / Drill,Pack,5,$4,$20",
        "from,to,trips,cost / -,-,per day,per trip / Saw,Drill,15,2 / Drill,Pack,5,4",
        "von;nach;Menge;Stückkosten / ;;Paletten;Euro / Saw;Drill;20;1,50 € / Drill;Pack;5;4,00 €",
        "Plant:,North,Date:,2026-05-01 / from,to,trips / Saw,Drill,30 / Drill,Pack,20 / Grand Total,,50",
        "from,to,trips / Saw,Drill,30 / Saw Total,,30 / Drill,Pack,20 / Drill Total,,20 / Total,-,50",
    ],
)
def test_known_headings_need_no_warning(text, caplog):
    assert moves_in(csv_file(text)) == MOVES
    assert caplog.messages == []


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("Start,End,Trips / Saw,Drill,30 / Drill,Pack,20", "took 'Start' as from, 'End' as to;"),
        ("End,Start,Trips / Drill,Saw,30 / Pack,Drill,20", "took 'End' as to, 'Start' as from;"),
        ("Trips,Start,End / 30,Saw,Drill / 20,Drill,Pack", "'Start' as from, 'End' as to"),
        (
            "Mistä,Minne,Määrä,Hinta / Saw,Drill,15,2 / Drill,Pack,5,4",
            "'Määrä' as amount, 'Hinta' as unit cost",
        ),
        ("No,Start,End,Hours,Foo / 1,Saw,Drill,2,30 / 2,Drill,Pack,1,20", "'Foo' as amount"),
        ("Part,Start,End,Qty / p,Saw,Drill,30 / p,Drill,Pack,20", "'Start' as from"),
        ("Machine,Next machine,Qty / Saw,Drill,30 / Drill,Pack,20", "'Machine' as from"),
        ("x,y,w / Saw,Drill,30 / Drill,Pack,20", "'x' as from, 'y' as to, 'w' as amount"),
        ("Start,End,Trips,Total / Saw,Drill,30,310 / Drill,Pack,20,160", "'End' as to;"),
        ("Dept A,Dept B,Flow / Saw,Drill,30 / Drill,Pack,20", "'Dept A' as from"),
        ("Saw,Drill,30 / Drill,Pack,20", "column A as from, column B as to, column C as amount"),
        (",from,to,value / 0,Saw,Drill,30 / 1,Drill,Pack,20", "'value' as amount"),
        ("from,to,trips,cost / Saw,Drill,15,2 / Drill,Pack,5,4", "'cost' as unit cost"),
        ("from,to,trips,cost / Saw,Drill,30,75 / Drill,Pack,20,50", "'trips' times a fixed rate"),
        ("from,to,trips,m,cost / Saw,Drill,30,10,150 / Drill,Pack,20,8,80", "'trips' times 'm'"),
        ("von,nach,Menge,Weg,Kosten / Saw,Drill,30,10,300 / Drill,Pack,20,8,160", "'Menge' times 'Weg'"),
        ("from,to,trips / Saw,Drill,30 / Drill,Pack,20 / Allesamt,,50", "(A4): ignored as a row of totals"),
        ("from,to,trips / Saw,Drill,30 / Drill,Pack,20 / All,All,50", "(A4): ignored as a row of totals"),
        ("from,to,trips / Saw,Total,30 / Saw,Drill,30 / Drill,Pack,20", "(A2): ignored as a row of totals"),
        (
            "from,to,trips / Saw,Drill,30,check this / Drill,Pack,20,,7",
            "(D2): ignored as a note; likewise E3",
        ),
        ("from,to,trips / Saw,Drill,30 / Drill,Pack,20 /  / Source:,a survey", "(A5): ignored as a note"),
        ("from,to,trips / Saw,Drill,30 / from,to,trips / Drill,Pack,20", "repeated headings"),
        ("from,to,trips / Saw,Drill,30 / Drill,Pack,20 / Pack,Saw, / Saw,Pack,", "adds nothing; likewise C5"),
        ("from,to,trips,unit cost / Saw,Drill,15,2 / Drill,Pack,20,", "(D3): the unit cost is blank"),
    ],
)
def test_guesses_and_rows_that_add_nothing_are_reported(text, warning, caplog):
    assert moves_in(csv_file(text)) == MOVES
    assert warning in caplog.text


def test_numbered_departments_under_a_heading_for_amounts_are_a_list():
    assert moves_in(csv_file("Start,End,Trips / 1,2,5 / 2,3,4 / 3,1,2")) == {"1>2": 5, "2>3": 4, "3>1": 2}


def test_a_log_of_moves_counts_each_row_once(caplog):
    log = "date,from,to / 2026-05-01,Saw,Drill / 2026-05-02,Saw,Drill / 2026-05-02,Drill,Drill"
    assert moves_in(csv_file(log)) == {"Saw>Drill": 2, "Drill>Drill": 1}
    assert "each row counts once" in caplog.text and "(C4): this move stays in one department" in caplog.text


@pytest.mark.parametrize(
    "columns",
    [
        "from=Start,to=End,amount=Hours, all told,unit cost=none",
        "FROM=C; to=1; volume=hours, all told; unit_cost=none",
        {"from": "start", "to": "end", "amount": "D", "unit cost": "none"},
    ],
)
def test_columns_can_be_named(columns, caplog):
    text = 'End,Trips,Start,"Hours, all told",Cost / Drill,1,Saw,30,7 / Pack,2,Drill,20,9'
    assert moves_in(csv_file(text), columns=columns) == MOVES
    assert caplog.messages == []


@pytest.mark.parametrize(
    ("text", "columns", "message"),
    [
        ("from,to,hours / Saw,Drill,3", None, "needs a column for the amount, but it has 'hours'"),
        ("Start,End,Distance (m) / Saw,Drill,3", None, "but it has 'Distance"),
        ("von,nach,Transportzeit / Saw,Drill,3", None, "but it has 'Transportzeit'"),
        ("Department,Type,Area / Saw,heavy,30 / Drill,light,20", None, "a list of sizes"),
        ("Dept,Area (m2) / Saw,30 / Drill,20", None, "a list of sizes"),
        ("No,Width,Length / 1,2,3 / 2,4,5 / 3,1,1", None, "a list of sizes"),
        ("Maschine;Breite;Länge / Saw;2;3 / Drill;4;5", None, "a list of sizes"),
        ("name,x,y / P,0,0 / Q,1,2", None, "a list of points"),
        ("part,volume / Gate,5 / Shelf,7", None, "the volumes of parts"),
        ("department,site / Saw,A1 / Drill,B1", None, "a layout"),
        ("from,to,trips / Saw,Drill,3 / n/a,Pack,3", None, r"\(A3\).*name is missing"),
        (".,.,# / .,.,.", None, "a floor plan"),
        ("from,to,trips / Saw,Drill,3", "amount=Tirps", "no column 'Tirps' for amount; did you mean 'trips'"),
        ("from,to,trips / Saw,Drill,3", "from=to,to=to", "cannot be both from and to"),
        ("from,to,trips / Saw,Drill,3", "form=from", "no role 'form'; did you mean 'from'"),
        ("from,to,trips / Saw,Drill,3", "trips", "must be like"),
        ("from,to,trips / Saw,Drill,3", "x=East", "--sites gives no list"),
        (",a,b / a,0,1 / b,1,0", "amount=b", "--columns is for lists"),
        ("from,to,trips,unit cost / Saw,Drill,3,$2 / Drill,Pack,3,€2", None, r"\(D3\).*another currency"),
        ('from,to,trips / Saw,Drill,3 / """",Pack,3', None, r"\(A3\).*name is missing"),
        ("from,to,trips / Saw,Drill,3 / Drill,Pack,4 / Pack,,5", None, r"\(B4\).*name is missing"),
    ],
)
def test_nothing_is_guessed_against_a_heading(text, columns, message):
    with pytest.raises(InputError, match=message):
        read_instance(csv_file(text), columns=columns)


@pytest.mark.parametrize(
    ("text", "columns", "warning"),
    [
        ("Site,Pos Y,Pos X,Area / P,0,0,9 / Q,4,3,9 / R,0,3,9", None, None),
        ("X-Koordinate;Y-Koordinate;Ort / 0;0;P / 3;4;Q / 3;0;R", None, None),
        ("Width,Machine,centroid_x,centroid_y / m,,m,m / 2,P,0,0 / 2,Q,3,4 / 5,R,3,0", None, None),
        ("y,x, / -,-, / 0,0,P / 4,3,Q / 0,3,R", None, None),
        (",name,x,y / 0,P,0,0 / 1,Q,3,4 / 2,R,3,0", None, None),
        ("Paikka,Itä,Pohjoinen / P,0,0 / Q,3,4 / R,3,0", None, "'Itä' as x, 'Pohjoinen' as y"),
        ("Length,Width,Spot / 0,0,P / 3,4,Q / 3,0,R", "x=Length,y=Width,site=Spot", None),
    ],
)
def test_points(text, columns, warning, caplog):
    sites = read_instance(FLOWS, csv_file(text, "sites.csv"), columns=columns).sites
    assert (sites.names, sites.coordinates.tolist()) == (("P", "Q", "R"), [[0, 0], [3, 4], [3, 0]])
    assert [warning in message for message in caplog.messages] == ([True] if warning else [])


@pytest.mark.parametrize(
    "text",
    [
        "Machine,Width (m),Depth (m) / Saw,2,5 / Drill,1,2 / Pack,3,3",
        "Name,W,L / Saw,2,5 / Drill,1,2 / Pack,3,3",
        "Máquina,Ancho,Largo / Saw,2,5 / Drill,1,2 / Pack,3,3",
        "Name,Size X,Size Y / Saw,2,5 / Drill,1,2 / Pack,3,3",
        "Name,Lat,Lon / Saw,52.1,5.3 / Drill,52.2,5.1 / Pack,52.4,5.2",
        "Department,Area / Saw,40 / Drill,90 / Pack,40",
        "Osasto,Ala / Saw,40 / Drill,90 / Pack,35",
        "Saw,40 / Drill,90 / Pack,35",
        "Area / 40 / 90 / 35",
        "40 / 90 / 35 / 65",
        "40,90,35,65",
        "3,4 / 10,2 / 12,8 / 25,19",
        "Site,Description / P,by the door / Q,at the back / R,upstairs",
        "department,site / Saw,A1 / Drill,B1 / Pack,C1",
        "from,to,distance / P,Q,4 / Q,R,5 / P,R,9",
        "The hall has three bays / and each of them is free / from the first of May",
    ],
)
def test_a_headed_table_or_bare_numbers_are_not_a_floor(text):
    with pytest.raises(InputError, match=r"^sites.csv: this looks like .*; expected sites"):
        read_instance(FLOWS, csv_file(text, "sites.csv"))


@pytest.mark.parametrize(
    "text",
    [
        "1,2 / 3,4",
        "101,102 / 201,202",
        "Paint area,Dock / Gate,Office",
        "Machine,Room / .,.",
        "P / Q / R / S",
    ],
)
def test_labelled_floors_are_still_floors(text):
    assert len(read_instance(FLOWS, csv_file(text, "sites.csv")).sites) == 4


def test_costs_are_not_taken_from_a_column_of_something_else():
    layout = csv_file("Saw,Drill,Pack")
    with pytest.raises(InputError, match="a list of sizes"):
        read_instance(FLOWS, layout=layout, move_cost=csv_file("department,area / Saw,40"))


@pytest.mark.parametrize(
    ("option", "text", "warning"),
    [
        ("sites", "Hall,, / .,.,# / .,.,.", "(A1): took 'Hall' as a site"),
        ("ratings", "from,to,rating / Saw,Drill,A / Saw,Pack,", "(C3): the rating is blank"),
        ("flows", "from,to,rating / Saw.,Drill,A / Saw,Pack,E", "'Saw.' and 'Saw' are taken as two"),
        ("zones", "department,allowed", "headings but no rows"),
        ("unit_costs", ",Saw,Drill,Pack / Saw,,,1 / Drill,2,,3 / Pack,4,5,", "the other way's: Saw to Drill"),
    ],
)
def test_other_tables_report_their_doubts_too(option, text, warning, caplog):
    read_instance(**{"flows": FLOWS, option: csv_file(text)})
    assert warning in caplog.text
