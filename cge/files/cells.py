"""Converts between a cell's address and its position, and states what every reader of cells shares."""

MOST_CELLS = 30_000_000
UNCALCULATED = "a formula with no saved result"  # the text that a grid holds in place of such a formula


def address(row: int, column: int) -> str:
    """Returns the address of a position: (0, 0) is A1."""
    letters, rest = "", column + 1
    while rest:
        rest, letter = divmod(rest - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"{letters}{row + 1}"


def position(cell: str) -> tuple[int, int]:
    """Returns the row and column of an address: A1 is (0, 0)."""
    letters = cell.rstrip("0123456789")
    column = 0
    for letter in letters.upper():
        column = 26 * column + ord(letter) - ord("A") + 1
    return int(cell[len(letters) :]) - 1, column - 1
