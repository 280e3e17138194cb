"""Serves the rod of ../command by UM-Bridge. It needs: pip install umbridge"""

import sys
from pathlib import Path

import umbridge

EXAMPLES = Path(__file__).resolve().parent.parent
sys.path.append(str(EXAMPLES / "command"))
from rod import Rod  # noqa: E402

CELLS = 190


class RodModel(umbridge.Model):
    def __init__(self):
        super().__init__("rod")
        self.rod = Rod(EXAMPLES / "diffusion-sin" / "observations.csv", CELLS)

    def get_input_sizes(self, config):
        return [CELLS]

    def get_output_sizes(self, config):
        return [len(self.rod.rows)]

    def supports_evaluate(self):
        return True

    def __call__(self, parameters, config):
        return [self.rod.predict(parameters[0])]


if __name__ == "__main__":
    umbridge.serve_models([RodModel()], 4242)
