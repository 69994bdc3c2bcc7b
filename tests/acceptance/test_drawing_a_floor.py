"""In Chromium: say what a table's columns are, then draw its floor by mouse, finger and keyboard."""

import shlex
from contextlib import closing

from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.select import Select

from tests.support.dashboard import Server, Tab, open_browser
from tests.support.processes import Shell

FLOWS = "Ziel,Woher,Alt,Neu\nSaw,Dock,1,40\nPaint,Saw,2,30\nPack,Paint,3,20\n"
AREAS = "department,area (m2)\nDock,24\nSaw,50\nPaint,40\nPack,30\n"


def type_in(tab, selector, text):
    tab.find(selector).send_keys(Keys.CONTROL, "a", Keys.NULL, text, Keys.ENTER)


def drag(tab, tool, *cells, finger=False):
    tab.find(f"[name=tool][value={tool}]").click()
    start, end = (
        tab.ask(
            "new DOMPoint(arguments[0] + 0.5, arguments[1] + 0.5)"
            ".matrixTransform(document.querySelector('#board svg').getScreenCTM()).toJSON()",
            ord(cell[0]) - ord("A"),
            int(cell[1:]) - 1,
        )
        for cell in cells
    )
    start, end = ({"x": point["x"], "y": point["y"]} for point in (start, end))
    if finger:
        for kind, points in (("touchStart", [start]), ("touchMove", [end]), ("touchEnd", [])):
            tab.browser.execute_cdp_cmd("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    else:
        for kind, point in (("mousePressed", start), ("mouseMoved", end), ("mouseReleased", end)):
            event = {"type": kind, "button": "left", "clickCount": 1, **point}
            tab.browser.execute_cdp_cmd("Input.dispatchMouseEvent", event)


def choose_columns(tab):
    lists = tab.ask("[...document.querySelectorAll('[name=column]')]")
    for index, role in ((0, "to"), (1, "from"), (3, "amount")):
        Select(lists[index]).select_by_visible_text(role)
    tab.follow("#read-columns")
    assert "Dock → Saw\t40" in tab.text("#heaviest")


def draw_floor(tab):
    for selector, text in (("#drawing [name=cell]", "2"), ("#across", "12"), ("#down", "8")):
        type_in(tab, selector, text)
    drag(tab, "outside", "J1", "L2")
    drag(tab, "aisle", "L5", "A5")
    drag(tab, "zone", "A5", "D8")
    drag(tab, "outside", "A1", "L8")
    tab.find("#undo").click()
    tab.find("[name=tool][value=column]").click()
    tab.find("#board").send_keys(Keys.LEFT * 3, Keys.UP)
    keys = ActionChains(tab.browser).key_down(Keys.SHIFT).send_keys(Keys.LEFT).key_up(Keys.SHIFT)
    keys.send_keys(Keys.ENTER).perform()
    tab.see("H7:I7: column", "#status")
    type_in(tab, "#storeys", "2")
    drag(tab, "lift", "L5", "L5")
    drag(tab, "fix", "A4", "C5")
    tab.see("Dock must stand wholly on open floor", "#status")
    drag(tab, "fix", "D1", "F2")
    tab.resize(1024, 768, touch=True)
    drag(tab, "fix", "E1", "B3", finger=True)  # which carries it
    tab.see("Fixed Dock", "#status")
    Select(tab.find("#piece")).select_by_visible_text("Saw")
    drag(tab, "fix", "E4", "H3", finger=True)  # 50 m² is no whole number of cells
    tab.see("Fixed Saw", "#status")


def test_a_plant_is_entered_with_no_spreadsheet_for_its_floor(tmp_path):
    (tmp_path / "flows.csv").write_text(FLOWS)
    (tmp_path / "areas.csv").write_text(AREAS)
    with (
        closing(Shell(tmp_path)) as shell,
        closing(Server(shell, "--write", "--db", "plants.db", token="")) as server,
        open_browser() as browser,
    ):
        tab = Tab(browser)
        browser.get(f"{server.address}/new?token={server.token}")
        tab.drop(tmp_path / "flows.csv", tmp_path / "areas.csv")
        choose_columns(tab)
        tab.follow("#draw")
        draw_floor(tab)
        tab.follow("#use")
        assert tab.text("#error") == "" and tab.text("#solve")
        words = shlex.split(tab.text("#command"))
        options = set(zip(words[3::2], words[4::2], strict=True))
        assert options == {
            ("--areas", "areas.csv"),
            ("--sites", "drawn-floor-1.csv"),
            ("--sites", "drawn-floor-2.csv"),
            ("--cell", "2"),
            ("--lift", "L5"),
            ("--fix", "Dock=A3:C4"),
            ("--fix", "Saw=8,1.75,8,6.25"),
            ("--columns", "to=Ziel,from=Woher,amount=Neu"),
        }
        rows = tab.ask("document.querySelector('[name^=cells-]').value").splitlines()
        assert rows[0] == ".," * 9 + ",," and rows[4] == ",".join("+" * 12)
        assert rows[6] == "clean," * 4 + ".,.,.,#,#,.,.,."
        tab.follow("#draw")
        drag(tab, "outside", "A1", "L8")
        tab.follow("#cancel")
        assert shlex.split(tab.text("#command")) == words and browser.get_log("browser") == []
