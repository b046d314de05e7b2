import pytest

from p2p.support.errors import P2PError, ParseError
from p2p.syntax.read.files import read_goals
from p2p.syntax.read.goal import Source
from p2p.syntax.read.textbook import parse_prop

TEXT = "# goals\na → a  -- identity\n\n\u00a0\n(a, b) -> a # first"


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_encodings_and_line_ends_change_nothing(tmp_path, encoding, newline):
    path = tmp_path / "goals.txt"
    path.write_bytes(TEXT.replace("\n", newline).encode(encoding))
    assert read_goals(str(path)) == [
        Source("a → a", str(path), 2),
        Source("(a, b) -> a", str(path), 5),
    ]


def test_a_legacy_byte_spoils_only_its_own_goal(tmp_path):
    path = tmp_path / "goals.txt"
    path.write_bytes("a -> a # café\na × b -> a\n".encode("cp1252"))
    first, second = read_goals(str(path))
    assert first.text == "a -> a"
    with pytest.raises(ParseError, match="column 3.*UTF-8"):
        parse_prop(second.text)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(P2PError, match="absent.txt: No such file"):
        read_goals(str(tmp_path / "absent.txt"))
