"""Print the lower bounds in settings.ini as exact versions, for pip's --constraint."""

import re
from configparser import ConfigParser
from pathlib import Path

parser = ConfigParser()
parser.read(Path(__file__).parents[1] / "settings.ini", encoding="utf-8")
for group in ("requirements", "cluster_requirements", "files_requirements"):
    for requirement in parser["DEFAULT"][group].split():
        print(re.sub(r"\[.*\]", "", requirement).replace(">=", "=="))
