"""Reads the part of vk.xml that the advertised version and extensions need."""

import re
import tomllib
import xml.etree.ElementTree as ET
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Member:
    """A parameter of a command, or a member of a structure."""

    name: str
    type_name: str
    declaration: str


@dataclass(frozen=True)
class Extension:
    name: str
    revision: int
    is_device: bool


@dataclass(frozen=True)
class Command:
    name: str
    implementation: str  # aliases share one
    extension: str | None  # None for a core command
    version: str  # that of a core command, such as "1.2"; "1.0" for an extension's
    result: str
    parameters: tuple[Member, ...]


@dataclass(frozen=True)
class Structure:
    name: str
    structure_type: str
    members: tuple[Member, ...]  # without sType and pNext, or the lists that a query fills in for its caller
    advertised: bool


def for_vulkan(elements: list[ET.Element]) -> Iterator[ET.Element]:
    """Leaves out what the registry holds for Vulkan SC alone."""
    return (e for e in elements if "vulkan" in e.get("api", e.get("supported", "vulkan")).split(","))


def read_member(element: ET.Element) -> Member:
    pieces = [element.text or ""]
    for child in element:
        pieces += ["" if child.tag == "comment" else child.text or "", child.tail or ""]
    return Member(element.findtext("name", ""), element.findtext("type", ""), " ".join("".join(pieces).split()))


def without_lists(members: list[ET.Element]) -> list[ET.Element]:
    """Leaves out each pointer to an array, and the member that counts its items."""
    counts = {m.findtext("name") for m in members} & {m.get("len") for m in members}
    return [m for m in members if m.findtext("name") not in counts and m.get("len") not in counts]


def holds(condition: str, present: set[str]) -> bool:
    """Evaluates the registry's dependency syntax: `+` is and, `,` is or, both binding equally, left to right."""
    tokens = iter(re.findall(r"[\w:]+|[(),+]", condition))

    def group() -> bool:
        value, operator = True, "+"
        for token in tokens:
            if token == ")":
                break
            if token in "+,":
                operator = token
                continue
            operand = group() if token == "(" else token in present
            value = (value and operand) if operator == "+" else (value or operand)
        return value

    return group()


class Registry:
    def __init__(self, vk_xml: Path, selection: Path) -> None:
        self._root = ET.parse(vk_xml).getroot()
        chosen = tomllib.loads(selection.read_text(encoding="utf-8"))
        self._names: list[str] = chosen["extensions"]
        self._known = {e.get("name", ""): e for e in for_vulkan(self._root.findall("extensions/extension"))}
        self._types = {
            t.get("name", ""): t for t in for_vulkan(self._root.findall("types/type[@category='struct']"))
        }
        versions = for_vulkan(self._root.findall("feature"))
        self._providers = [v for v in versions if v.get("number", "") <= chosen["core_version"]]
        # A command that two extensions bring belongs to the first. A program need not enable one that is part of the
        # core, so those come last.
        core = {v.get("name") for v in self._providers}
        extensions = [self._known[name] for name in self._names]
        self._providers += sorted(extensions, key=lambda e: e.get("promotedto") in core)

    def extensions(self) -> list[Extension]:
        return [self._extension(name) for name in self._names]

    def commands(self) -> list[Command]:
        definitions = {
            c.get("name") or c.findtext("proto/name", ""): c for c in for_vulkan(self._root.findall("commands/command"))
        }
        implementations: dict[str, str] = {}
        commands: dict[str, Command] = {}
        for provider, name in self._required("command"):
            target = definitions[name].get("alias", name)
            definition = definitions[target]
            command = Command(
                name=name,
                implementation=implementations.setdefault(target, name),
                extension=provider.get("name") if provider.tag == "extension" else None,
                version=provider.get("number", "") if provider.tag == "feature" else "1.0",
                result=definition.findtext("proto/type", ""),
                parameters=tuple(read_member(p) for p in for_vulkan(definition.findall("param"))),
            )
            commands.setdefault(name, command)
        return sorted(commands.values(), key=lambda c: c.name)

    def extending(self, base: str) -> list[Structure]:
        """Every structure of the stable API that can be chained to `base`, advertised or not."""
        advertised = {self._resolve(name) for _, name in self._required("type")}
        stable = {
            self._resolve(t.get("name", ""))
            for extension in self._known.values()
            if extension.get("provisional") != "true"
            for t in extension.findall("require/type")
        }
        found = []
        for name, element in self._types.items():
            if base in element.get("structextends", "").split(",") and name in advertised | stable:
                members = list(for_vulkan(element.findall("member")))
                body = tuple(read_member(m) for m in without_lists(members[2:]))
                found.append(Structure(name, members[0].get("values", ""), body, name in advertised))
        return found

    def feature_structures(self) -> list[Structure]:
        core = tuple(read_member(m) for m in self._types["VkPhysicalDeviceFeatures"].findall("member"))
        found = [Structure("VkPhysicalDeviceFeatures2", "VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2", core, True)]
        return found + self.extending("VkPhysicalDeviceFeatures2")

    def _resolve(self, type_name: str) -> str:
        return self._types[type_name].get("alias", type_name) if type_name in self._types else type_name

    def _extension(self, name: str) -> Extension:
        constants = self._known[name].findall("require/enum[@value]")
        revision = next(c.get("value", "") for c in constants if c.get("name", "").endswith("_SPEC_VERSION"))
        return Extension(name, int(revision), self._known[name].get("type") == "device")

    def _required(self, tag: str) -> Iterator[tuple[ET.Element, str]]:
        """The commands or types that are part of the advertised API, core ones first, each with what brings it."""
        present = {provider.get("name", "") for provider in self._providers}
        for provider in self._providers:
            for block in for_vulkan(provider.findall("require")):
                if holds(block.get("depends", ""), present):
                    yield from ((provider, item.get("name", "")) for item in block.findall(tag))
