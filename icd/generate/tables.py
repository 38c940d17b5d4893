"""Writes the driver's tables of commands, extensions, features and properties."""

import argparse
import re
from collections.abc import Callable, Iterable
from pathlib import Path

from registry import Command, Member, Registry, Structure

NOTICE = "// Generated from vk.xml by icd/generate/tables.py.\n"

# Members of one name share a place in the flat structures, apart from these, which differ from their namesakes or
# were renamed when they were promoted.
RENAMED: dict[str, Callable[[str], str]] = {
    "VkPhysicalDeviceBufferDeviceAddressFeaturesEXT": lambda name: name + "EXT",
    "VkPhysicalDeviceSubgroupProperties": lambda name: (
        name if name.startswith("subgroup") else "subgroup" + name[0].upper() + name[1:]
    ),
}

LEVELS = {
    "VkInstance": "Instance",
    "VkPhysicalDevice": "PhysicalDevice",
    "VkDevice": "Device",
    "VkQueue": "Device",
    "VkCommandBuffer": "Device",
}

# The commands of a device that submit, wait, poll or destroy, in which waiting messages reach the program.
DELIVERING = re.compile(
    r"vk(Queue(Submit|BindSparse|Present)|Wait|(Queue|Device)WaitIdle|AcquireNextImage|Destroy|Free"
    r"|Get(\w+Status|SemaphoreCounterValue|QueryPoolResults|DeviceFault))"
)


def flat_name(structure: Structure, member: Member) -> str:
    return RENAMED.get(structure.name, str)(member.name)


def flat_members(structures: list[Structure]) -> dict[str, Member]:
    return {flat_name(s, member): member for s in structures if s.advertised for member in s.members}


def lines(items: Iterable[str]) -> str:
    return "".join(item + "\n" for item in items)


def header(includes: list[str], namespace: str, body: str) -> str:
    included = lines(f"#include {name}" for name in includes)
    return f"#pragma once\n\n{included}\nnamespace {namespace} {{\n\n{body}\n}}  // namespace {namespace}\n"


def enumerator(extension: str) -> str:
    return extension.removeprefix("VK_")


def entry_points_header(commands: list[Command]) -> str:
    declarations = lines(
        f"{c.result} {c.name}({', '.join(p.declaration for p in c.parameters)});"
        for c in commands
        if c.name == c.implementation
    )
    return header(['"icd/base/window_types.hpp"'], "scoria::icd::entry", declarations)


def command_row(command: Command) -> str:
    level = LEVELS.get(command.parameters[0].type_name, "Global")
    extension = f"Extension::{enumerator(command.extension)}" if command.extension else "std::nullopt"
    guard = "kDelivering" if level == "Device" and DELIVERING.match(command.implementation) else "kGuarded"
    function = f"reinterpret_cast<PFN_vkVoidFunction>({guard}<&entry::{command.implementation}>)"
    version = f"VK_API_VERSION_{command.version.replace('.', '_')}"
    return f'{{"{command.name}", Level::{level}, {extension}, {version}, {function}}},'


def extensions_header(registry: Registry) -> str:
    extensions = registry.extensions()
    body = "enum class Extension : uint8_t {\n" + lines(f"  {enumerator(e.name)}," for e in extensions) + "};\n\n"
    body += f"inline constexpr size_t kExtensionCount = {len(extensions)};\n"
    return header(["<cstddef>", "<cstdint>"], "scoria::icd", body)


def features_header(structures: list[Structure]) -> str:
    members = lines(f"  bool {name} = false;" for name in flat_members(structures))
    return header([], "scoria::icd", f"struct Features {{\n{members}}};\n")


def feature_rows(structures: list[Structure]) -> str:
    """A row for each member; those of structures that are not advertised have no place in Features."""
    return lines(
        f'{{{s.structure_type}, {index}, offsetof(Features, {flat_name(s, member)}), "{member.name}"}},'
        if s.advertised
        else f'{{{s.structure_type}, {index}, kAbsent, "{member.name}"}},'
        for s in structures
        for index, member in enumerate(s.members)
    )


def properties_header(structures: list[Structure]) -> str:
    members = lines(
        f"  {member.declaration.replace(member.name, name)};" for name, member in flat_members(structures).items()
    )
    body = f"struct Properties {{\n  VkPhysicalDeviceProperties core;\n{members}}};\n"
    return header(['"icd/base/vulkan.hpp"'], "scoria::icd", body)


def property_rows(structures: list[Structure]) -> str:
    return lines(
        f"{{{s.structure_type}, offsetof({s.name}, {member.name}), offsetof(Properties, {flat_name(s, member)}), "
        f"sizeof({s.name}::{member.name})}},"
        for s in structures
        if s.advertised
        for member in s.members
    )


def outputs(registry: Registry) -> dict[str, str]:
    commands = registry.commands()
    features = registry.feature_structures()
    properties = registry.extending("VkPhysicalDeviceProperties2")
    return {
        "entry_points.hpp": entry_points_header(commands),
        "commands.inc": lines(command_row(command) for command in commands),
        "extensions.hpp": extensions_header(registry),
        "extensions.inc": lines(
            f'{{"{e.name}", {e.revision}, ExtensionScope::{"Device" if e.is_device else "Instance"}}},'
            for e in registry.extensions()
        ),
        "features.hpp": features_header(features),
        "features.inc": feature_rows(features),
        "properties.hpp": properties_header(properties),
        "properties.inc": property_rows(properties),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("vk_xml", type=Path)
    parser.add_argument("selection", type=Path, help="extensions.toml")
    parser.add_argument("folder", type=Path, help="where the tables go")
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    for name, text in outputs(Registry(arguments.vk_xml, arguments.selection)).items():
        path = arguments.folder / name
        # An untouched file spares everything that includes it a rebuild.
        if not path.exists() or path.read_text(encoding="utf-8") != NOTICE + text:
            path.write_text(NOTICE + text, encoding="utf-8")


if __name__ == "__main__":
    main()
