"""How the build finds the Khronos headers and tools, and how it fetches them from a mirror."""
import os
import shutil
import subprocess
import unittest
from pathlib import Path

from harness import HERE, LauncherTest

MODULES = HERE.parent.parent / "cmake"
CMAKE = os.environ.get("CMAKE", "cmake")
KEYRING = Path("/usr/share/keyrings/debian-archive-keyring.gpg")


class Finding(LauncherTest):
    def setUp(self):
        super().setUp()
        self.environment = {name: value for name, value in self.environment.items()
                            if name not in ("VULKAN_SDK", "CMAKE_PREFIX_PATH")}
        # A copy, so that the checkout's own build-deps/ is not seen.
        self.write("cmake/Khronos.cmake", (MODULES / "Khronos.cmake").read_text())
        self.write("CMakeLists.txt", """
            cmake_minimum_required(VERSION 3.25)
            project(Probe NONE)
            set(CMAKE_SYSTEM_PREFIX_PATH ${PROJECT_SOURCE_DIR}/system)
            include(cmake/Khronos.cmake)
            message("found ${VULKAN_HEADERS_PREFIX} ${SPIRV_HEADERS_PREFIX} ${SPIRV_TOOLS_PREFIX} .")
            """)

    def provide(self, prefix, vulkan=None, opcode=None, tools=None):
        if vulkan:
            major, minor, patch = vulkan.split(".")
            self.write(f"{prefix}/share/vulkan/registry/vk.xml", "")
            self.write(f"{prefix}/include/vulkan/vulkan_core.h",
                       f"#define VK_HEADER_VERSION {patch}\n"
                       f"#define VK_HEADER_VERSION_COMPLETE VK_MAKE_API_VERSION(0, {major}, {minor}, 0)\n")
        if opcode:
            self.write(f"{prefix}/include/spirv/unified1/spirv.hpp11", f"    {opcode} = 1,\n")
        if tools:
            self.write(f"{prefix}/lib/libSPIRV-Tools.a", f"\0SPIRV-Tools v{tools} unknown hash\0")

    def configure(self, *options, status=0):
        result = subprocess.run([CMAKE, "-G", "Ninja", "-B", "build", *options], cwd=self.folder, env=self.environment,
                                capture_output=True, text=True, check=False)
        self.assertEqual(result.returncode, status, result.stderr)
        return " ".join(result.stderr.replace(f"{self.folder}/", "").split())

    def test_each_that_is_too_old_or_missing_is_named(self):
        self.provide("system", vulkan="1.4.362", tools="2024.4")
        message = self.configure(status=1)
        self.assertIn("Vulkan-Headers 1.4.363 or later is needed, but system has 1.4.362, which is too old", message)
        self.assertIn("SPIRV-Tools 2025.1 or later is needed, but system has 2024.4, which is too old", message)
        self.assertIn("SPIRV-Headers 1.4.363 or later is needed, but none was found", message)
        self.assertIn("./dev setup", message)

    def test_each_comes_from_the_first_prefix_that_is_new_enough(self):
        self.provide("system", vulkan="1.3.239", opcode="OpBFloat16MulAddQCOM", tools="2025.1")
        self.provide("build-deps/headers", vulkan="1.4.363")
        self.assertIn("found build-deps/headers system system .", self.configure())

        self.provide("sdk", vulkan="1.5.0", opcode="OpNop", tools="2026.10")
        self.environment["VULKAN_SDK"] = str(self.folder / "sdk")
        self.assertIn("found sdk system sdk .", self.configure())

        self.provide("own", tools="2025.2")
        self.assertIn("found sdk system own .", self.configure(f"-DCMAKE_PREFIX_PATH={self.folder}/own"))


@unittest.skipUnless(shutil.which("apt-get") and KEYRING.exists(), "this is not a Debian system")
class Fetching(LauncherTest):
    def test_a_mirror_that_debian_has_not_signed_is_refused_whatever_apt_allows(self):
        self.write("mirror/dists/forky/Release", "Codename: forky\nComponents: main\n")
        self.write("sources.list", f"deb [trusted=yes] file:{self.folder}/mirror stable main\n")
        (self.folder / "empty").mkdir()
        self.environment["APT_CONFIG"] = str(self.write("apt.conf", f"""
            Dir::Etc::SourceList "{self.folder}/sources.list";
            Dir::Etc::SourceParts "{self.folder}/empty";
            Dir::State::Lists "{self.folder}/empty";
            Dir::Cache "{self.folder}/empty";
            Acquire::AllowInsecureRepositories "true";
            APT::Sandbox::User "root";
            APT::Update::Pre-Invoke {{"touch {self.folder}/empty/hook";}};
            """))
        self.environment["LC_ALL"] = "C"
        self.launcher = MODULES / "fetch-khronos"
        message = self.scoria("fetched", "spirv-headers/forky", status=1).err
        self.assertIn("is not signed", message)
        self.assertIn(f"cannot fetch spirv-headers/forky from file:{self.folder}/mirror", message)
        self.assertFalse((self.folder / "fetched").exists())
        self.assertFalse((self.folder / "empty/hook").exists())
        self.assertEqual(list(self.temporary.iterdir()), [])
