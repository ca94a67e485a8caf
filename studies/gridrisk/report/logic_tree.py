"""The logic of a study, drawn as a fault tree."""

from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from gridrisk.report.charts import BLUE, GREY, INK, SMALL, literal
from gridrisk.report.content import Plot
from gridrisk_tasks.dependability.logic import Logic

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_ROWS, _MOST_LEVELS, _MOST_INPUTS = 36, 5, 14
_ROW_IN, _LETTERS_ACROSS = 0.36, 100


@dataclass
class _Box:
    node: int
    level: int
    is_negated: bool = False
    inputs: list["_Box"] = field(default_factory=list)
    left_out: int = 0
    """If so many inputs are not drawn, this box stands for them."""
    row: float = 0.0


def tree_plot(
    logic: Logic, top: str, name: str = "tree", notes: Mapping[str, str] | None = None
) -> Plot:
    """`notes` are written under the events and structures that they name."""
    names = dict(enumerate(logic.events)) | {node: own for own, node in logic.outputs.items()}
    boxes = _grow(logic, logic.outputs[top], names)
    rows, levels = _place(boxes[0], 0), max(box.level for box in boxes) + 1
    opened = {box.node for box in boxes if box.inputs}

    def draw(figure: "Figure") -> None:
        axes = figure.subplots()
        axes.set(xlim=(-0.5, levels - 0.5), ylim=(rows - 0.4, -0.6))
        axes.set_axis_off()
        for box in boxes:
            _draw_lines(axes, box)
            is_gate = box.node >= len(logic.events)
            own = names.get(box.node, "")
            title = literal(own, _LETTERS_ACROSS // levels)
            below = [_gate_word(logic, box.node)] if is_gate else []
            if is_gate and not box.inputs and logic.inputs_of(box.node):
                below.append("(repeat)" if box.node in opened else "(not drawn)")
            below += [literal(note)] if (note := (notes or {}).get(own)) else []
            lines = [f"{'NOT ' * box.is_negated}{title}".strip(), "  ".join(below)]
            text = f"and {box.left_out:,} more" if box.left_out else "\n".join(filter(None, lines))
            frame = {
                "boxstyle": "square,pad=0.3" if is_gate else "round,pad=0.3,rounding_size=0.8",
                "facecolor": "#e3f0f8" if is_gate else "white",
                "edgecolor": BLUE if is_gate else GREY,
            }
            font = {"fontsize": SMALL - 1, "color": INK}
            axes.text(box.level, box.row, text, font, bbox=frame, ha="center", va="center")

    caption = (
        "Each box fails when the boxes on its right do: any of them (OR), all (AND), or so many. "
        "Rounded boxes fail by themselves."
    )
    if any((logic.inputs_of(box.node) and box.node not in opened) or box.left_out for box in boxes):
        caption += " Only the top of the tree is drawn."
    return Plot(
        name=name,
        title=f"How {top} fails",
        caption=caption,
        draw=draw,
        height_in=0.3 + _ROW_IN * rows,
    )


def _grow(logic: Logic, top: int, names: Mapping[int, str]) -> list[_Box]:
    """Level by level, opening each gate once, for as long as there is room."""
    boxes = [_Box(top, 0)]
    waiting, opened, rows = deque(boxes), set(), 1
    while waiting:
        box = waiting.popleft()
        inputs = logic.inputs_of(box.node)
        needed = min(len(inputs), _MOST_INPUTS + 1) - 1
        is_full = rows + needed > _MOST_ROWS or box.level == _MOST_LEVELS
        if not inputs or box.node in opened or is_full:
            continue
        opened.add(box.node)
        rows += needed
        for node, is_negated in inputs[:_MOST_INPUTS]:
            while node not in names and len(inner := logic.inputs_of(node)) == 1:
                if logic.threshold_of(node) != 1:
                    break
                node, is_negated = inner[0][0], is_negated ^ inner[0][1]
            box.inputs.append(_Box(node, box.level + 1, is_negated))
        waiting.extend(box.inputs)
        if rest := len(inputs[_MOST_INPUTS:]):
            box.inputs.append(_Box(-1, box.level + 1, left_out=rest))
        boxes.extend(box.inputs)
    return boxes


def _place(box: _Box, first_row: int) -> int:
    """Give rows to a box and all on its right. Returns the next free one."""
    if not box.inputs:
        box.row = first_row
        return first_row + 1
    for each in box.inputs:
        first_row = _place(each, first_row)
    box.row = (box.inputs[0].row + box.inputs[-1].row) / 2
    return first_row


def _gate_word(logic: Logic, node: int) -> str:
    needed, count = logic.threshold_of(node), len(logic.inputs_of(node))
    if not 0 < needed <= count:
        return "never" if needed else "always"
    return "OR" if needed == 1 else "AND" if needed == count else f"{needed} of {count}"


def _draw_lines(axes: "Axes", box: _Box) -> None:
    for each in box.inputs:
        between = box.level + 0.5
        axes.plot(
            [box.level, between, between, each.level],
            [box.row, box.row, each.row, each.row],
            color=GREY,
            linewidth=0.9,
        )
