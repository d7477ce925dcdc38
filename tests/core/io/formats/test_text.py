import pytest

from core.io.formats.text import decode
from core.io.source import Source


@pytest.mark.parametrize("case", [str.upper, str.title, str.lower])
@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("pozo cañada seca, peñuela, las viñas", "cp1252"),
        ("río frío, san josé, león", "cp1252"),
        ("são joão, poço, ribeirão", "cp1252"),
        ("rivière, forêt, château", "cp1252"),
        ("mühlbach, köln, säge", "cp1252"),
        ("łódź, świętokrzyskie, gdańsk", "cp1250"),
        ("třeboň, děčín, říčany", "cp1250"),
        ("mühlbach, köln, säge", "cp850"),
        ("rivière, forêt, château", "mac_roman"),
    ],
)
def test_a_code_page_is_known_by_its_letters_in_any_case(tmp_path, text, encoding, case):
    path = tmp_path / "sites.csv"
    path.write_bytes(case(text).encode(encoding))
    assert decode(Source.at(path, "samples"), None).text == case(text)
