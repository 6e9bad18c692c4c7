"""What an analysis hands back. The types need no server, so the command line shares them."""

from analysis.findings import Findings, Link, Plot, Section, Table

__all__ = ["Findings", "Link", "Plot", "Section", "Table"]
