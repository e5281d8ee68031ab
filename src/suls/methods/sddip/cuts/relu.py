"""θ ≥ V(ŝ) + a max(s − ŝ, 0) + b max(ŝ − s, 0), after Deng and Xie (2024).

It is exact at the trial stock ŝ, and a and b are the largest that are valid.
"""

from suls.engines.protocol import Engine
from suls.methods.sddip.cuts.trial import Trial
from suls.methods.settings import Settings
from suls.problem.cut import ReluCut


def make_cut(engine: Engine, trial: Trial, settings: Settings) -> ReluCut:
    macro, stock = trial.macro, trial.stock
    heights = [engine.value(macro, r, stock) for r in range(len(trial.probability))]

    def slope_on(side: int) -> float:
        chords = [engine.chord_slope(macro, r, stock, h, side) for r, h in enumerate(heights)]
        return side * trial.mean(chords)

    # At an end of the stock's range there is one side, and the cut is a line.
    slopes = [slope_on(side) for side in (-1, 1) if 0 <= stock + side <= trial.max_stock] or [0.0]
    return ReluCut(stock, trial.mean(heights), slopes[0], slopes[-1])
