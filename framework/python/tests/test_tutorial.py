"""The tutorial's code, as a reader would run it."""

import os
import re
import subprocess
import sys
from pathlib import Path

PAGE = Path(__file__).parents[3] / "docs/tutorial.md"


def test_every_listing_works():
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"], os.defpath])
    for language, text in re.findall(r"```(\w+)\n(.*?)```", PAGE.read_text(), re.DOTALL):
        if language == "sh":
            ended = subprocess.run(
                ["/bin/sh", "-ec", text],
                capture_output=True,
                text=True,
                env=os.environ | {"PATH": path},
                check=False,
            )
            assert ended.returncode == 0, text + ended.stdout + ended.stderr
        elif language != "text":
            Path(text.splitlines()[0].removeprefix("# ")).write_text(text)
    assert Path("runs/orders-sweep/latex/main.pdf").exists() and Path("plate.png").exists()
    assert "momentum" in Path("runs/rules-sweep/ranking.csv").read_text()
