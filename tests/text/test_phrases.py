import numpy as np
import pytest

from cadconv.networks.alphabet import as_classes
from cadconv.networks.recognisers import BLANK, Frames
from cadconv.text.chances import first, mean, of_views
from cadconv.text.phrases import with_phrases
from cadconv.text.scripts import Scripts


def seen(*characters):
    """Each is a string of sure characters, or the chances of one."""
    slices = [
        s for each in characters for s in ([each] if isinstance(each, dict) else [{c: 1} for c in each])
    ]
    slices = [each for chances in slices for each in (chances, {BLANK: 1})]
    labels = (BLANK, *sorted({label for chances in slices for label in chances} - {BLANK}))
    return Frames(labels, np.array([[chances.get(label, 0.0) for label in labels] for chances in slices]))


def read(frames):
    return first(mean(of_views([frames], Scripts())))


def test_a_worn_stock_phrase_is_read_whole():
    assert read(seen("NE", {"K": 0.9, "X": 0.1}, "T A", {"5": 0.9, "S": 0.1}, "SY"))[0] == "NEXT ASSY"


def test_a_phrase_does_not_overrule_clear_ink():
    string, chance = read(seen("NEAT ASSY"))
    assert (string, chance) == ("NEAT ASSY", pytest.approx(1))


@pytest.mark.parametrize(
    ("misread", "phrased"), [("SEE PARTS LLST 2", "SEE PARTS LIST 2"), ("Примечаиие", "Примечание")]
)
def test_a_phrase_takes_the_place_of_words_that_are_like_it(misread, phrased):
    assert as_classes(phrased) in with_phrases(as_classes(misread))


def test_numbers_are_never_taken_for_a_phrase():
    assert with_phrases("5123 0473") == {}


def test_doubt_about_one_word_leaves_the_next_its_rivals():
    unclear = [{"3": 0.5, "8": 0.5}] * 4
    (chances,) = of_views([seen(*unclear, " ", {"1": 0.6, "7": 0.4})], Scripts())
    assert {string[-1] for string in chances} == {"1", "7"}


def test_a_phrase_gives_no_certainty_to_a_stop_in_the_number_after_it():
    string, chance = read(seen("NEXT ASSY NO", {".": 0.6, " ": 0.4}, "4417"))
    assert string == "NEXT ASSY NO.4417" and chance < 0.7


def test_a_phrase_in_small_letters_gets_no_capital():
    assert read(seen("General tolerances"))[0] == "General tolerances"


def test_ideographs_beside_a_phrase_stay_as_they_were_read():
    (chances,) = of_views([seen("材质 (Material)")], Scripts(ideographs=True))
    assert first(chances)[0] == "材质 (Material)"


@pytest.mark.parametrize("times", ["×", "x"])
def test_a_nought_after_a_count_is_likelier_a_diameter_sign(times):
    assert read(seen("3", times, {"0": 0.7, "Ø": 0.3}, "5"))[0] == f"3{times}Ø5"
