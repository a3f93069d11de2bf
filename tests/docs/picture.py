"""Makes the README's picture, with LibreOffice and poppler: python -m tests.docs.picture"""

import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image, ImageOps

PICTURE = Path(__file__).parents[2] / "docs" / "images" / "statement.png"
PROGRAM = (sys.executable, "-m", "prd_settle")
STEPS = (
    (*PROGRAM, "init", "demo"),
    (*PROGRAM, "compute", "--day", "2025-07-15", "--input", "demo", "--out", "out"),
    ("soffice", "--headless", "--convert-to", "pdf", "out/statement_2025-07-15.xlsx"),
    ("pdftoppm", "-png", "-r", "130", "-singlefile", "statement_2025-07-15.pdf", "page"),
)


def draw(folder):
    for step in STEPS:
        subprocess.run(step, cwd=folder, check=True, stdout=subprocess.DEVNULL)
    with Image.open(folder / "page.png") as page:
        body = page.convert("RGB").crop((0, 0, page.width, page.height * 94 // 100))  # no footer
    body = ImageOps.expand(body.crop(ImageOps.invert(body).getbbox()), 20, "white")
    body.quantize(128).save(PICTURE, optimize=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        draw(Path(scratch))
