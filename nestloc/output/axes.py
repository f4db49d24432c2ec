"""The look that all the figures' axes share."""

from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter

from nestloc.output import style


def styled(ax: Axes | None) -> Axes:
    if ax is None:
        import matplotlib.pyplot as plt

        ax = plt.subplots(layout="constrained")[1]
    ax.spines[:].set_color(style.RULE)
    ax.tick_params(color=style.RULE, labelcolor=style.MUTED, labelsize=8)
    for label in (ax.xaxis.label, ax.yaxis.label):
        label.set(color=style.MUTED, size=9)
    return ax


def cost_axis(ax: Axes, x_label: str, y_label: str) -> None:
    ax.set(xlabel=x_label, ylabel=y_label, axisbelow=True)
    ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    ax.grid(axis="y", color=style.RULE, lw=0.6)
    ax.spines[["top", "right"]].set_visible(False)


def add_legend(ax: Axes) -> None:
    """Below the axes, where it hides nothing."""
    if entries := len(ax.get_legend_handles_labels()[0]):
        ax.legend(
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            borderaxespad=4,
            ncols=entries if entries <= 4 else 3,
            frameon=False,
            fontsize=8,
        )
