"""Draws time against size and against threshold."""

from pathlib import Path

Curves = dict[str, list[tuple[float, float]]]


def draw(by_size: Curves, by_threshold: Curves, path: Path) -> None:
    from matplotlib import pyplot

    pyplot.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "ggd"})
    figure, (sizes, *others) = pyplot.subplots(1, 3, figsize=(11, 3.6), width_ratios=[2, 1, 1], layout="constrained")
    for name, points in by_size.items():
        sizes.loglog(*zip(*sorted(points), strict=True), marker="o", label=name)
    sizes.set(xlabel="size", ylabel="seconds", title="Time against size")
    figure.legend(loc="outside lower center", ncols=len(by_size), frameon=False)
    for axes, (name, points) in zip(others, by_threshold.items(), strict=True):
        axes.plot(*zip(*points, strict=True), marker="o", color="dimgray")
        axes.set_ylim(bottom=0)
        axes.set(xlabel=f"threshold on {name}", title="Self-join of 200,000 texts", xticks=[x for x, _ in points])
    figure.savefig(path, metadata={"Date": None})
