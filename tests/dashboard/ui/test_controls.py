from dashboard.ui.controls import typed_number


def test_typed_numbers():
    assert [typed_number(text) for text in ("0,5", "1.250", " ", "1,250", "much")] == [0.5, 1.25, None, "1,250", "much"]
