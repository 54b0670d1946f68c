"""A bake in the background: a second Blender exports a copy of the file, and exitance bakes that.

So the open file is never changed, and Blender stays usable meanwhile.
"""
import json
import os
import re
import shlex
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path
from typing import Any, Optional

import bpy

from .settings import extras_of

BAR = re.compile(r"(\S.*?) +\[[#-]+\] +(\d+) %(.*)")
MESSAGE = re.compile(r"exitance: (warning: )?(.*)")


class BakeError(Exception):
    """Its text is for the user."""


def find_command(context: Any) -> str:
    name: str = bpy.path.abspath(context.preferences.addons[__package__].preferences.command)
    found = shutil.which(os.path.expanduser(name))
    if not found:
        raise BakeError(f"There is no program '{name}'. Install Exitance, or set its path in "
                        "Preferences > Add-ons > Exitance")
    return found


def find_folder(scene: Any) -> Path:
    folder = scene.exitance.folder or "//baked"
    if folder.startswith("//") and not bpy.data.filepath:
        raise BakeError("Save the file first, or choose a folder for the bake")
    return Path(bpy.path.abspath(folder)).expanduser().absolute()


def bake_options(settings: Any) -> list[str]:
    size = [f"--resolution={settings.resolution}"] if settings.resolution else []
    try:
        return [f"--quality={settings.quality}", *size, *shlex.split(settings.options)]
    except ValueError as error:
        raise BakeError(f"Options: {error}") from error


class Job:
    """Call `poll` until it returns True or raises BakeError, and then `close`."""

    def __init__(self, context: Any, scene: Any) -> None:
        self.folder = find_folder(scene)
        bake = [find_command(context), "bake", "scene.json", "-o", str(self.folder),
                *bake_options(scene.exitance)]
        self.status = "Exporting"
        self.warnings = [f"The image '{image.name}' has unsaved changes, which are not baked"
                         for image in bpy.data.images if image.is_dirty and image.users]
        self._error = self._last_line = ""
        self._unread = b""
        self._process: Optional[subprocess.Popen[bytes]] = None
        self._work = tempfile.TemporaryDirectory(prefix="exitance-")
        work = Path(self._work.name)
        (work / "request.json").write_text(json.dumps({
            "scene": scene.name,
            "view_layer": context.view_layer.name,
            "objects": {item.name_full: extras_of(item) for item in bpy.data.objects},
        }))
        copy = str(work / "copy.blend")
        bpy.ops.wm.save_as_mainfile(filepath=copy, copy=True, compress=False)
        export = [bpy.app.binary_path, "--background", "--factory-startup", copy,
                  "--python-exit-code", "1", "--python", str(Path(__file__).parent / "export.py")]
        self._commands = [export, bake]
        # exitance draws its progress only on a terminal.
        self._output, self._terminal = os.openpty()
        os.set_blocking(self._output, False)

    def _read_line(self, line: str) -> None:
        if bar := BAR.match(line):
            self.status = f"{bar[1].capitalize()}: {bar[2]} %{bar[3]}"
        elif message := MESSAGE.match(line):
            text = re.sub(r"^scene\.(json|glb): ", "", message[2])
            if message[1]:
                self.warnings.append(text)
            else:
                self._error = self._error or text
        elif line.strip():
            self._last_line = line

    def _read(self) -> None:
        while True:
            try:
                self._unread += os.read(self._output, 65536)
            except BlockingIOError:
                break
        *lines, self._unread = re.split(rb"[\r\n]|\x1b\[K", self._unread)
        for line in lines:
            self._read_line(line.decode(errors="replace"))

    def has_ended(self) -> bool:
        return not self._commands and self._process is not None and self._process.poll() is not None

    def poll(self) -> bool:
        status = self._process.poll() if self._process else 0
        self._read()
        if status:
            raise BakeError(self._error or f"It stopped with status {status}. {self._last_line}")
        if status is None or not self._commands:
            return status == 0
        if self._process:
            self.status = "Baking"
        try:
            self._process = subprocess.Popen(
                self._commands.pop(0), cwd=self._work.name, env={**os.environ, "TERM": "vt100"},
                stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=self._terminal)
        except OSError as error:
            raise BakeError(str(error)) from error
        return False

    def close(self) -> None:
        """Stops whatever still runs. An earlier bake in the folder stays as it was."""
        if self._process and self._process.poll() is None:
            self._process.send_signal(signal.SIGTERM)
            try:
                self._process.wait(timeout=2)
            except subprocess.TimeoutExpired:
                self._process.kill()
                self._process.wait()
        os.close(self._output)
        os.close(self._terminal)
        self._work.cleanup()
