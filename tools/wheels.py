"""Cross-build the abi3 wheels on Linux, with the C compiler of the `ziglang` package.

Each wheel is made by setup.py, which alone knows the sources and the flags. This script gives it a
compiler for the target, and that target's Python headers from conda-forge. What it fetches stays in
build/wheels.
"""

import argparse
import json
import os
import shlex
import shutil
import subprocess
import sys
import tomllib
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
WORK = ROOT / "build" / "wheels"
TOOLS = ["ziglang~=0.17.1", "auditwheel>=6.8", "patchelf", "wheel"]
OLDEST_PYTHON = "3.11"


@dataclass(frozen=True)
class Target:
    triple: str  # zig's name, with the oldest system that the wheel runs on
    platform: str  # as sysconfig.get_platform() gives it there
    conda: str  # where its Python headers come from


# By platform tag. The stable ABI is the same on musl as on glibc, so they share headers.
TARGETS = {
    "win_amd64": Target("x86_64-windows-gnu", "win-amd64", "win-64"),
    "manylinux_2_17_x86_64": Target("x86_64-linux-gnu.2.17", "linux-x86_64", "linux-64"),
    "manylinux_2_17_aarch64": Target("aarch64-linux-gnu.2.17", "linux-aarch64", "linux-aarch64"),
    "musllinux_1_2_x86_64": Target("x86_64-linux-musl", "linux-x86_64", "linux-64"),
    "macosx_11_0_arm64": Target("aarch64-macos.11.0", "macosx-11.0-arm64", "osx-arm64"),
    "macosx_10_13_x86_64": Target("x86_64-macos.10.13", "macosx-10.13-x86_64", "osx-64"),
}


def run(purpose: str, *command: str | Path, env: dict[str, str] | None = None) -> str:
    """The command's output. If it fails, show that output and stop."""
    done = subprocess.run(command, cwd=ROOT, env=env, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{done.stdout}{done.stderr}\nCould not {purpose}.")
    return done.stdout


def build_python() -> Path:
    """The Python of an environment that has the tools and the project's build requirements."""
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    requirements = [*settings["build-system"]["requires"], *TOOLS]
    folder = WORK / "environment"
    python, record = folder / "bin" / "python", folder / "requirements.txt"
    if not (python.exists() and record.exists() and record.read_text().split() == requirements):
        print("Installing", ", ".join(requirements), flush=True)
        purpose = "make a virtual environment. On Debian, install python3-venv"
        run(purpose, sys.executable, "-m", "venv", "--clear", folder)
        run("install the build tools", python, "-m", "pip", "install", *requirements)
        record.write_text("\n".join(requirements))
    return python


def target_python(target: Target) -> Path:
    """The folder of the target's own Python, which is never run."""
    folder = WORK / "python" / target.conda
    if not (folder / "ready").exists():
        if not shutil.which("micromamba"):
            sys.exit(
                f"micromamba is needed to fetch Python's headers for {target.conda} from "
                "conda-forge. Install it, put it on PATH and try again."
            )
        shutil.rmtree(folder, ignore_errors=True)
        run(
            f"fetch Python {OLDEST_PYTHON} for {target.conda} from conda-forge",
            *("micromamba", "create", "--yes", "--quiet", "--no-deps", "--prefix", folder),
            *("--override-channels", "--channel", "conda-forge", "--platform", target.conda),
            f"python={OLDEST_PYTHON}",
        )
        (folder / "ready").touch()
    return folder


def compiler_settings(target: Target, python: Path) -> dict[str, str]:
    """The environment variables that make setuptools compile for the target."""
    prefix = target_python(target)
    compiler = [str(python), "-m", "ziglang", "cc", "-target", target.triple]
    headers = prefix / "include" / f"python{OLDEST_PYTHON}"
    link_flags = ["-s"]
    if target.platform.startswith("win"):
        headers = prefix / "include"
        link_flags.append(str(prefix / "libs" / "python3.lib"))
        # Otherwise zig leaves an import library beside each module, and the wheel takes it in.
        link_flags.append(f"-Wl,--out-implib,{WORK / 'unused.lib'}")
    elif target.platform.startswith("macosx"):
        link_flags.append("-Wl,-undefined,dynamic_lookup")
    return {
        "_PYTHON_HOST_PLATFORM": target.platform,
        "CC": shlex.join(compiler),
        "LDSHARED": shlex.join([*compiler, "-shared"]),
        # These replace the flags of this Python and of the shell, which are for another compiler.
        "CFLAGS": shlex.join([f"-I{headers}"]),
        "CPPFLAGS": "",
        "LDFLAGS": shlex.join(link_flags),
        "STABLECORE_SANITIZE": "0",
    }


def rename_musl(wheel: Path, python: Path) -> None:
    """zig asks for musl as libc.so. It answers to Alpine's name too, which musllinux expects."""
    folder = wheel.parent / "unpacked"
    run("unpack the wheel", python, "-m", "wheel", "unpack", "--dest", folder, wheel)
    rename = ["--replace-needed", "libc.so", "libc.musl-x86_64.so.1"]
    run("rename musl", python.with_name("patchelf"), *rename, *folder.rglob("*.so"))
    run("pack the wheel", python, "-m", "wheel", "pack", "-d", wheel.parent, *folder.iterdir())


def libc_version(tag: str) -> tuple[int, int]:
    _, major, minor, *_ = tag.split("_")
    return int(major), int(minor)


def check_linux_tag(wheel: Path, tag: str, python: Path) -> None:
    """Stop if the wheel needs other libraries, or a later C library, than its tag promises."""
    report = run("check the wheel's tag", python, "-m", "auditwheel", "show", "--json", wheel)
    earned = json.loads(report)["overall_tag"]
    if earned.startswith("linux") or libc_version(earned) > libc_version(tag):
        sys.exit(f"{wheel.name} is tagged {tag}, but auditwheel allows only {earned}.")


def build_wheel(tag: str, python: Path, out: Path, jobs: int) -> Path:
    folder = WORK / tag
    shutil.rmtree(folder, ignore_errors=True)  # or files since deleted would stay in the wheel
    run(
        f"build the wheel for {tag}",
        *(python, "setup.py", "--quiet", "build", "--build-base", folder, f"--parallel={jobs}"),
        *("bdist_wheel", "--plat-name", tag, "--dist-dir", folder / "dist"),
        env=os.environ | compiler_settings(TARGETS[tag], python),
    )
    (wheel,) = (folder / "dist").glob("*.whl")
    if tag.startswith("musllinux"):
        rename_musl(wheel, python)
    if "linux" in tag:
        check_linux_tag(wheel, tag, python)
    out.mkdir(parents=True, exist_ok=True)
    return Path(shutil.copy(wheel, out))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("targets", nargs="*", help=f"of {', '.join(TARGETS)}; all by default")
    parser.add_argument("--out", type=Path, default=ROOT / "dist", help="the folder for the wheels")
    parser.add_argument("--jobs", type=int, default=os.cpu_count() or 1, help="compilers at once")
    options = parser.parse_args()
    for tag in options.targets:
        if tag not in TARGETS:
            parser.error(f"{tag!r} is no target. Choose from {', '.join(TARGETS)}")
    if sys.platform != "linux":
        sys.exit("Cross-building needs Linux. For this system's own wheel, use `pip wheel .`")
    python = build_python()
    for tag in options.targets or TARGETS:
        print(f"Building for {tag}", flush=True)
        print(" ", build_wheel(tag, python, options.out, options.jobs), flush=True)


if __name__ == "__main__":
    main()
