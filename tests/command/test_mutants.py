"""The table of broken side conditions still fits the source."""
import sys

from support import ROOT, Case


class Mutants(Case):
    def test_every_row_applies(self):
        self.run_command(sys.executable, str(ROOT / "tests/mutants/run.py"), "--check", status=0)
