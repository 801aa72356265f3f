"""Installs the repository root as the package `sektor`, with the version of metadata.txt."""

from configparser import ConfigParser

from setuptools import find_namespace_packages, setup

metadata = ConfigParser(interpolation=None)
metadata.read("metadata.txt", encoding="utf-8")
folders = find_namespace_packages(include=["sektor_plugin*", "processing*", "examples"], exclude=["*__pycache__"])
setup(
    version=metadata["general"]["version"],
    package_dir={"sektor": "."},
    packages=["sektor", *(f"sektor.{folder}" for folder in folders)],
    package_data={"": ["metadata.txt", "*.svg", "*.model3", "*.csv", "*.gsi"]},
    include_package_data=False,
)
