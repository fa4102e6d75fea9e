"""Build every Cython module against the stable ABI. Metadata is in pyproject.toml.

STABLECORE_SANITIZE=1 builds with bounds checks, AddressSanitizer and UBSan.

Every compiler flag and macro is here. tools/wheels.py cross-builds by running this file with
another compiler, so ask SYSTEM, never sys.platform, what the build is for.
"""

import os
import runpy
import sysconfig
from pathlib import Path
from typing import Any

import numpy
from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

VECTOR = Path("stablecore/_kernels/vector")
LIBRARY = Path("stablecore/_kernels/library/c_library.pyx")  # makes no module, but the C library
# "win", "macosx", "linux" and so on. A cross-build sets it through _PYTHON_HOST_PLATFORM.
SYSTEM = sysconfig.get_platform().partition("-")[0]
WINDOWS = SYSTEM.startswith(("win", "mingw"))
# MSVC chooses an instruction set only for a whole file. No build with MSVC has been tried.
MSVC_ARCHITECTURES = {"avx2.c": ["/arch:AVX2"], "avx512.c": ["/arch:AVX512"]}
SANITIZE = os.environ.get("STABLECORE_SANITIZE") == "1"
SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"] if SANITIZE else []


class BuildExtensions(build_ext):
    def finalize_options(self) -> None:
        super().finalize_options()
        self.parallel = self.parallel or os.cpu_count()

    def get_ext_filename(self, fullname: str) -> str:
        filename = super().get_ext_filename(fullname)
        if fullname.endswith(LIBRARY.stem):
            return str(Path(filename).with_name(library_name()))
        return filename.replace(".abi3.so", ".pyd") if WINDOWS else filename  # in a cross-build

    def build_extensions(self) -> None:
        if self.compiler.compiler_type == "msvc":
            if self.plat_name == "win-amd64":
                add_msvc_architectures(self.compiler)
        else:
            # The interpreter's own library path means nothing on the user's machine.
            self.compiler.linker_so = [
                arg for arg in self.compiler.linker_so if "-rpath" not in arg
            ]
            for extension in self.extensions:
                extension.extra_compile_args = gnu_flags(extension) + SANITIZERS
                extension.extra_link_args = SANITIZERS
                extension.libraries = [] if WINDOWS else ["m"]
        super().build_extensions()
        self.build_library(self.ext_map[module_name(LIBRARY)])

    def build_extension(self, extension: Extension) -> None:
        if extension.name != module_name(LIBRARY):
            super().build_extension(extension)

    def get_export_symbols(self, extension: Extension) -> list[str]:
        is_library = extension.name == module_name(LIBRARY)  # its header marks its exports
        return [] if is_library else super().get_export_symbols(extension)

    def build_library(self, library: Extension) -> None:
        """This comes last, to link the very loops that were compiled for Python."""
        loops = [path.as_posix() for path in sorted(VECTOR.glob("*.c"))]
        library.extra_objects = self.compiler.object_filenames(loops, output_dir=self.build_temp)
        library.depends += [*library.extra_objects, "stablecore/_version.py"]
        library.depends += [path.as_posix() for path in LIBRARY.parent.glob("*.h")]
        library.include_dirs = [*library.include_dirs, LIBRARY.parent.as_posix()]
        version = runpy.run_path("stablecore/_version.py")["__version__"]
        library.define_macros = [*library.define_macros, ("SC_BARE_VERSION", version)]
        if SYSTEM == "macosx":  # a module is a bundle there, against which nothing can link
            linker = ["-dynamiclib" if arg == "-bundle" else arg for arg in self.compiler.linker_so]
            self.compiler.linker_so = [*linker, f"-Wl,-install_name,@rpath/{library_name()}"]
        elif not WINDOWS:
            self.compiler.linker_so = [*self.compiler.linker_so, f"-Wl,-soname,{library_name()}"]
        super().build_extension(library)


def library_name() -> str:
    if WINDOWS:
        return "stablecore.dll"
    return "libstablecore.dylib" if SYSTEM == "macosx" else "libstablecore.so"


def module_name(source: Path) -> str:
    return ".".join(source.with_suffix("").parts)


def add_msvc_architectures(compiler: Any) -> None:
    """Make the compiler take one file at a time, each with its own instruction set."""
    compile_together = compiler.compile

    def compile_each(sources: list[str], **options: Any) -> list[str]:
        common = options.pop("extra_postargs", None) or []
        objects = []
        for source in sources:
            flags = [*common, *MSVC_ARCHITECTURES.get(Path(source).name, [])]
            objects += compile_together([source], extra_postargs=flags, **options)
        return objects

    compiler.compile = compile_each


def gnu_flags(extension: Extension) -> list[str]:
    # These let loops vectorise without changing any value, unlike -ffast-math.
    flags = ["-fno-math-errno", "-fno-trapping-math", "-g1" if SANITIZE else "-g0"]
    flags += ["-fwrapv", "-DNDEBUG"]  # as CPython's own flags, which a cross-build lacks
    flags += ["-fvisibility=hidden"]  # the C library exports only what its header declares
    if extension.name.endswith(".simd"):
        return [*flags, "-O3", "-ffp-contract=fast"]
    return [*flags, "-O2", "-ffp-contract=off"]  # double-double arithmetic needs every rounding


def extension_for(source: Path) -> Extension:
    vector = source.stem == "simd"
    return Extension(
        module_name(source),
        [path.as_posix() for path in [source, *(sorted(VECTOR.glob("*.c")) if vector else [])]],
        depends=[path.as_posix() for path in sorted(VECTOR.glob("*.h"))],
        include_dirs=[VECTOR.as_posix(), numpy.get_include()],
        # Cython's own complex arithmetic is the plain formulas, inline, on every compiler.
        define_macros=[("Py_LIMITED_API", "0x030B0000"), ("CYTHON_CCOMPLEX", "0")],
        py_limited_api=True,
    )


setup(
    ext_modules=cythonize(
        [extension_for(source) for source in sorted(Path("stablecore").rglob("*.pyx"))],
        build_dir="build/sanitized" if SANITIZE else "build/cython",
        compiler_directives={
            "language_level": 3,
            "boundscheck": SANITIZE,
            "wraparound": False,
            "initializedcheck": False,
            "cdivision": True,
        },
    ),
    cmdclass={"build_ext": BuildExtensions},
    options={"bdist_wheel": {"py_limited_api": "cp311"}},
)
