"""Gives the Python client the engine's version. The rest is in pyproject.toml."""

from pathlib import Path
from xml.etree import ElementTree

from setuptools import setup

properties = ElementTree.parse(Path(__file__).with_name("Directory.Build.props"))
setup(version=properties.findtext(".//Version", ""))
