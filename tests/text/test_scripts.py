import numpy as np
import pytest

from cadconv.networks.alphabet import as_classes, with_plain_fractions
from cadconv.networks.recognisers import BLANK, Frames
from cadconv.text.chances import sense, with_spaces_of
from cadconv.text.decode import likeliest
from cadconv.text.scripts import Scripts, scripts_in, spelt, within
from cadconv.text.spelling import odds

RUSSIAN = Scripts(cyrillic=True)


def test_a_stray_letter_does_not_make_a_script():
    assert scripts_in(["STEEL FLANGE", "З5", "DRILЛ", "口"]) == Scripts()
    assert scripts_in(map(as_classes, ["Втулка нижняя", "M12", "R5"])) == RUSSIAN
    assert scripts_in(["齿轮轴", "HT200"]) == Scripts(ideographs=True)


def test_a_row_is_never_answered_in_a_script_that_the_sheet_lacks():
    seen = Frames((BLANK, "3", "З"), np.array([[0, 0.3, 0.7]]))
    assert next(iter(likeliest(within(seen, RUSSIAN)))) == "З"
    ((string, chance),) = likeliest(within(seen, Scripts())).items()
    assert string == "3" and 0.3 < chance < 0.9


@pytest.mark.parametrize("string", ["Втулка M12", "Корпус насоса", "с фаской R5", "KM1", "A-A", "ОСТ"])
def test_shared_letters_are_cyrillic_in_words_and_latin_in_codes(string):
    assert spelt(as_classes(string), RUSSIAN) == string


def test_a_word_of_two_scripts_is_unlikely():
    assert odds("шпoнкa", RUSSIAN) > 100 * odds("шnoнкa", RUSSIAN)


def test_spelling_favours_words_and_leaves_numbers_and_short_codes_alone():
    assert odds("BEARING ", Scripts()) > 5 * odds("BFARTNG ", Scripts())
    assert odds("Ø25 H7 ", Scripts()) == odds("QZ-4 ", Scripts()) == 1


def test_a_stacked_fraction_is_spelt_apart_from_its_whole_number():
    assert with_plain_fractions('2¹³₁₆" × ³₄') == '2 13/16" × 3/4'


def test_readings_differ_in_sense_by_points_and_by_spaces_between_digits():
    assert sense("Ø 2O,5 typ.") == sense("Ø20.5 TYP")
    assert len({sense(string) for string in ("1 1/16", "11/16", ".75", "75")}) == 4


def test_a_space_after_a_word_is_kept_if_either_recogniser_sees_it():
    assert with_spaces_of("SIDE RAIL 27 off", "SIDE RAIL27 OFF") == "SIDE RAIL 27 OFF"
    assert with_spaces_of("SIDERAIL 2 7", "SIDE RAIL27") == "SIDE RAIL27"


def test_a_space_that_one_recogniser_sees_within_a_known_word_is_not_kept():
    assert with_spaces_of("NO CAR PET ON FLOOR 2", "NO CARPET ONFLOOR2") == "NO CARPET ON FLOOR 2"
