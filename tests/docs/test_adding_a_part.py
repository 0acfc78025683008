"""The architecture's recipe for a new part, followed on a copy of the package."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile

from gepsc.graph import SAMPLE_RATE
from tests.docs.pages import ROOT, runs


@runs("architecture.md", "python|sh")
def test_a_search_finds_the_new_part_and_its_number(examples):
    shutil.copytree(ROOT / "gepsc", "gepsc")
    Path("gepsc/parts/rectifier.py").write_text(examples.take("class Rectifier").text, "utf-8")
    with Path("gepsc/parts/__init__.py").open("a", encoding="utf-8") as registrations:
        registrations.write(examples.take("import rectifier").text)
    sine = np.sin(2 * np.pi * 440 * np.arange(13230) / SAMPLE_RATE)
    soundfile.write("buzz.wav", (sine + 0.7 * (np.abs(sine) - 2 / np.pi)) / 2, SAMPLE_RATE)
    command = [sys.executable, "-m", *examples.take("evolve").commands, "--generations", "1"]
    subprocess.run(command, check=True, env=os.environ | {"PYTHONPATH": str(Path.cwd())})
    genes = json.loads(Path("buzz/best.json").read_text("utf-8"))["genome"]["genes"]
    (found,) = (x for gene in genes for x in gene["zones"][0] if x["part"] == "Rectifier")
    assert found["values"]["amount"] == pytest.approx(0.7, rel=0.1)
    assert ".abs" in Path("buzz/best.scd").read_text("utf-8")
