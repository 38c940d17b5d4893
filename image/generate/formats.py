"""Writes the table of image formats from vk.xml. Usage: formats.py VK_XML OUTPUT_FOLDER"""

import re
import sys
import xml.etree.ElementTree as ET
from dataclasses import dataclass
from pathlib import Path

PREFIX = "VK_FORMAT_"
EXTENSIONS = ("VK_EXT_4444_formats", "VK_KHR_maintenance5")
NUMERIC = "(UNORM|SNORM|SRGB|UINT|SINT|SFLOAT|UFLOAT)"
MAX_BLOCK_BYTES = 16


@dataclass(frozen=True)
class Format:
    """The members of image::Format, after its id."""

    name: str
    block_bytes: int
    word_bytes: int
    numeric: str
    codec: str
    aspect: str
    channels: list[tuple[int, int]]  # the offset and width in bits of red, green, blue and alpha
    planes: list[str]


def format_ids(root: ET.Element) -> dict[str, int]:
    ids = {e.get("name", ""): int(e.get("value", "")) for e in root.findall("enums[@name='VkFormat']/enum[@value]")}
    promoted = {e.get("number") for e in root.findall("extensions/extension") if e.get("name") in EXTENSIONS}
    for e in root.findall("feature/require/enum[@extends='VkFormat']"):
        if e.get("extnumber") in promoted:
            ids[e.get("name", "")] = 1_000_000_000 + 1000 * (int(e.get("extnumber", "")) - 1) + int(e.get("offset", ""))
    return {name.removeprefix(PREFIX): value for name, value in ids.items()}


def read_plain(name: str, element: ET.Element, layout: str, numeric: str) -> Format:
    """Channels are read from the name: in older registries, some formats' component lists are wrong."""
    block_bytes = int(element.get("blockSize", ""))
    fields = [(letter, int(bits)) for letter, bits in re.findall(r"([A-Z])(\d+)", layout)]
    if element.get("packed"):
        fields.reverse()  # packed names begin with the highest bits
    offsets = {letter: (sum(bits for _, bits in fields[:i]), width) for i, (letter, width) in enumerate(fields)}
    channel_bytes = fields[0][1] // 8
    word_bytes = channel_bytes if block_bytes % 3 == 0 or channel_bytes == 8 else min(block_bytes, 4)
    codec = "SharedExponent" if "E" in offsets else "Plain"
    aspect = "Depth" if "D" in offsets else "Stencil" if "S" in offsets else "Color"
    letters = "RGBA" if "A" in offsets else [letter for letter in "RGBDS" if letter in offsets]
    channels = [offsets.get(letter, (0, 0)) for letter in letters]  # those ahead of a lone alpha have no bits
    return Format(name, block_bytes, word_bytes, numeric, codec, aspect, channels, [name])


def read_format(element: ET.Element) -> Format | None:
    name = element.get("name", "").removeprefix(PREFIX)
    block_bytes = int(element.get("blockSize", ""))
    if match := re.fullmatch(rf"BC(\d)\w*_{NUMERIC}_BLOCK", name):
        channels = [(0, 0)] * len(element.findall("component"))
        return Format(name, block_bytes, 4, match[2], f"Bc{match[1]}", "Color", channels, [name])
    if match := re.fullmatch(rf"(D\d+_{NUMERIC})_S8_UINT", name):
        depth = "X8_D24_UNORM_PACK32" if match[1] == "D24_UNORM" else match[1]
        return Format(name, block_bytes, 0, match[2], "Plain", "DepthStencil", [], [depth, "S8_UINT"])
    match = re.fullmatch(rf"((?:[RGBADSEX]\d+_?)+)_{NUMERIC}(?:_PACK\d+)?", name)
    if match and block_bytes <= MAX_BLOCK_BYTES and ("64" not in name or name in ("R64_UINT", "R64_SINT")):
        return read_plain(name, element, match[1], match[2])
    return None


def table_row(f: Format, ids: dict[str, int]) -> str:
    channels = ", ".join(f"{{{offset}, {bits}}}" for offset, bits in f.channels)
    planes = ", ".join(str(ids[plane]) for plane in f.planes)
    return (
        f'{{{ids[f.name]}, "{f.name}", {f.block_bytes}, {f.word_bytes}, Numeric::{f.numeric.capitalize()}, '
        f"Codec::{f.codec}, Aspect::{f.aspect}, {len(f.channels)}, {{{{{channels}}}}}, {{{planes}}}}},\n"
    )


def main(vk_xml: Path, folder: Path) -> None:
    root = ET.parse(vk_xml).getroot()
    ids = format_ids(root)
    elements = {e.get("name", "").removeprefix(PREFIX): e for e in root.findall("formats/format")}
    names = sorted(ids.keys() & elements.keys(), key=lambda name: ids[name])
    formats = [f for name in names if (f := read_format(elements[name]))]
    spirv_rows = [
        f"{{spv::ImageFormat::{e.get('name')}, {ids[f.name]}}},\n"
        for f in formats
        for e in elements[f.name].findall("spirvimageformat")
    ]
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "formats.inc").write_text("".join(table_row(f, ids) for f in formats), encoding="utf-8")
    (folder / "spirv_formats.inc").write_text("".join(spirv_rows), encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
