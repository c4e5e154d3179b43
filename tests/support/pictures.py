"""Reads the command's PNG files."""
import struct
import zlib


def unfilter(kind, row, above):
    for i, byte in enumerate(row):
        left, corner = (row[i - 3], above[i - 3]) if i >= 3 else (0, 0)
        nearest = min((left, above[i], corner), key=lambda x: abs(left + above[i] - corner - x))
        row[i] = (byte + (0, left, above[i], (left + above[i]) // 2, nearest)[kind]) % 256
    return row


class Picture:
    """An 8-bit RGB PNG. Rows are decoded as they are asked for."""

    def __init__(self, path):
        content = path.read_bytes()
        self.width, self.height = struct.unpack(">II", content[16:24])
        at, packed = 8, b""
        while at < len(content):
            size, kind = struct.unpack(">I4s", content[at:at + 8])
            packed += content[at + 8:at + 8 + size] if kind == b"IDAT" else b""
            at += size + 12
        self.filtered = zlib.decompress(packed)
        self.rows = [bytearray(3 * self.width)]

    def row(self, y):
        """The pixels of a row, as 0xRRGGBB."""
        size = 3 * self.width + 1
        while len(self.rows) <= y + 1:
            line = self.filtered[(len(self.rows) - 1) * size:][:size]
            same = line[0] == 2 and not any(line[1:])
            self.rows.append(self.rows[-1] if same else
                             unfilter(line[0], bytearray(line[1:]), self.rows[-1]))
        return [int.from_bytes(self.rows[y + 1][x:x + 3], "big") for x in range(0, size - 1, 3)]

    def changes(self, y):
        """Each x at which a row's colour changes, and the colour from there on."""
        row = self.row(y)
        return {x: colour for x, colour in enumerate(row) if x == 0 or colour != row[x - 1]}
