import pytest

from core.insulins import InsulinType, find_insulins, insulin_type_in

RAPID, LONG, PREMIXED = InsulinType


@pytest.mark.parametrize(
    ("expected", "texts"),
    [
        (RAPID, "NovoRapid|Humalog U-200|Humulin R|Novolin-R|insulina aspártica|novarapid|humolog|fiasp 100"),
        (LONG, "Humulin N|Humulin I|Insuman Basal|protaphane|protafane|Lantus (units)|lantis|treshiba|humulina NPH"),
        (PREMIXED, "NovoMix 30|Humalog Mix25|HumalogMix|Novolin 70/30|Humulin M3|biphasic insulin aspart|70/30"),
        (None, "Humulin|insulin|insulina|lantus and humalog|aspirin|aspartame|asparagus|lentils|atorvastatin|apart|"),
    ],
)
def test_a_text_names_a_type_of_insulin(expected, texts):
    assert {text: insulin_type_in(text) for text in texts.split("|")} == dict.fromkeys(texts.split("|"), expected)


def test_a_name_takes_in_its_suffix_and_strength_but_not_a_dose():
    text = "humalog mix 25 12u, toujeo u300 20, humalog mix 30u"
    found = [text[name.start : name.end] for name in find_insulins(text)]
    assert found == ["humalog mix 25", "toujeo u300", "humalog mix"]
