from cadconv.text.chances import first
from cadconv.text.habits import with_habits

POINTED = [{string: 0.95} for string in (".125", ".740", ".062 DEEP", ".310", ".875", ".500")]


def best(chances, others):
    return first(with_habits([chances, *others])[0])[0]


def test_the_sheets_form_of_number_settles_a_faint_point():
    faint = {"437": 0.6, ".437": 0.35}
    assert (best(faint, POINTED), best(faint, [{"120": 0.95}] * 6), best(faint, [])) == (".437", "437", "437")


def test_a_clear_reading_stands_against_the_sheets_habit():
    assert best({"437": 0.97, ".437": 0.02}, POINTED) == "437"


def test_a_word_that_is_read_elsewhere_settles_a_doubtful_one():
    assert best({"BUSHINC": 0.5, "BUSHING": 0.3}, [{"BRONZE BUSHING": 0.9}]) == "BUSHING"


def test_a_lost_dash_between_feet_and_inches_comes_back_where_the_sheet_writes_one():
    dashed, plain = ([{f"{n}'{join}6\"": 0.95} for n in range(2, 7)] for join in "- ")
    assert (best({"9' 4\"": 0.9}, dashed), best({"9' 4\"": 0.9}, plain)) == ("9'-4\"", "9' 4\"")
