"""What kaf2naf is held against, as a program that imports no more than each peer needs.

python xml_peers.py kafnafparserpy|lxml FOLDER    # writes into the current folder
"""

# Importing pathlib would be counted against the peers.
# ruff: noqa: PTH118, PTH208

import os
import sys


def with_kafnafparserpy(source: str, target: str) -> None:
    from KafNafParserPy import KafNafParser

    document = KafNafParser(source)
    document.to_naf()
    document.dump(target)


def with_lxml(source: str, target: str) -> None:
    from lxml import etree

    etree.parse(source).write(target, encoding="UTF-8", xml_declaration=True)


if __name__ == "__main__":
    peer, folder = sys.argv[1:]
    convert = {"kafnafparserpy": with_kafnafparserpy, "lxml": with_lxml}[peer]
    for name in os.listdir(folder):
        convert(os.path.join(folder, name), name + ".naf")
