"""The installed files, and the driver as a guest in other people's processes."""
import gzip
import os
import re
import subprocess

from harness import BUILD, EXAMPLE, LauncherTest, preloaded_llvm

DRIVER = BUILD / "libvulkan_scoria.so"


def output_of(*command):
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def symbols_of(binary, *options):
    return output_of("nm", "--defined-only", "--format=just-symbols", *options, binary).split()


class Installed(LauncherTest):
    def test_a_moved_prefix_catches_the_examples_bug(self):
        output_of(os.environ.get("CMAKE", "cmake"), "--install", BUILD, "--prefix", self.folder / "first", "--strip")
        prefix = (self.folder / "first").rename(self.folder / "moved here")
        self.launcher = self.folder / "link"
        self.launcher.symlink_to(prefix / "bin/scoria")

        self.assertCountEqual(prefix.rglob("*.json"), [prefix / "share/scoria" / name for name in (
            "scoria_icd.json", "vulkan/explicit_layer.d/scoria_listener.json")])
        self.assertRegex(self.scoria("info").out, f"driver: +{re.escape(str(prefix))}/")
        example = prefix / "bin" / EXAMPLE.name
        self.assertIn("no faults", self.scoria("run", "--validate", "--", example).err)
        self.assertRegex(self.scoria("run", "--", example, "--off-by-one", status=1).err,
                         r"\.comp:\d+: error: out-of-bounds.*\n +\d+ \| ")

        output_of("cc", "-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror", "-fsyntax-only", "-xc",
                  prefix / "include/scoria/regions.h")

        [stripped] = prefix.rglob(DRIVER.name)
        self.assertCountEqual(symbols_of(stripped), [name for name in symbols_of(DRIVER) if "_debug_" in name
                                                     and name.startswith(("__jit_", "scoria_"))])

        manual = gzip.decompress((prefix / "share/man/man1/scoria.1.gz").read_bytes()).decode().replace("\\-", "-")
        for command in ("run", "debug", "info", "compile", "cts"):
            for word in re.findall(r"--[a-z][a-z-]+|SCORIA_\w+", self.scoria(command, "--help").out):
                self.assertIn(word, manual)


class Guest(LauncherTest):
    def test_only_the_loaders_interface_is_exported(self):
        self.assertCountEqual(symbols_of(DRIVER, "--dynamic"),
                              ["vk_icdGetInstanceProcAddr", "vk_icdGetPhysicalDeviceProcAddr",
                               "vk_icdNegotiateLoaderICDInterfaceVersion"])

    def test_nothing_of_llvm_or_x_or_the_build_tree_is_needed(self):
        for binary in (DRIVER, self.launcher):
            dynamic = output_of("readelf", "--dynamic", binary)
            self.assertIn("libc.so", dynamic)
            if runtime := os.environ["SANITIZER_RUNTIME"]:  # Clang's is not where the loader looks
                folder = f"[{os.path.dirname(runtime)}]"
                dynamic = "\n".join(line for line in dynamic.splitlines() if not line.endswith(folder))
            self.assertNotRegex(dynamic, "LLVM|SPIRV|libxcb|libX11|libz3|libxml|libedit|libtinfo|RPATH|RUNPATH")

    def test_it_works_beside_a_shared_llvm(self):
        result = self.scoria("run", "--", "env", preloaded_llvm(), EXAMPLE)
        self.assertRegex(result.err, r"^scoria: no faults")
