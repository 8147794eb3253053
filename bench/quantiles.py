"""Draws quantile plots as SVG: for each tool, its nth fastest right answer against n."""
import math
from xml.sax.saxutils import escape

# Okabe and Ito's colours, which stay apart for colour-blind readers.
COLOURS = {"Heddle": "#d55e00", "Clang": "#777777", "Nidhugg": "#0072b2", "GenMC": "#009e73",
           "bfc": "#cc79a7", "mist": "#e69f00"}
WIDTH, HEIGHT, COLUMNS = 400, 290, 2
LEFT, RIGHT, TOP, BOTTOM = 58, 16, 52, 40
FASTEST = 0.001  # seconds


def label(x: float, y: float, text: str, anchor: str = "middle", style: str = "") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}" {style}>{escape(text)}</text>'


def panel(title: str, tasks: int, limit: float, curves: dict[str, list[float]]) -> list[str]:
    least = max(FASTEST, min((min(times) for times in curves.values() if times), default=FASTEST))
    low = math.floor(math.log10(least))
    high = max(low + 1, math.ceil(math.log10(limit)))

    def x(count: int) -> float:
        return LEFT + (WIDTH - LEFT - RIGHT) * count / tasks

    def y(seconds: float) -> float:
        share = (math.log10(max(seconds, least)) - low) / (high - low)
        return HEIGHT - BOTTOM - (HEIGHT - TOP - BOTTOM) * share

    marks = [label(LEFT, 20, title, "start", 'font-weight="bold"'),
             label((LEFT + WIDTH - RIGHT) / 2, HEIGHT - 8, "tasks answered rightly")]
    for power in range(low, high + 1):
        level = y(10.0**power) if power > low else HEIGHT - BOTTOM
        marks.append(f'<path d="M{LEFT} {level:.0f}H{x(tasks):.0f}" stroke="#ddd"/>')
        marks.append(label(LEFT - 6, level + 4, f"{10.0**power:g} s", "end"))
    marks += [label(x(count), HEIGHT - BOTTOM + 16, str(count))
              for count in sorted({tasks * quarter // 4 for quarter in range(5)})]
    for place, (tool, times) in enumerate(curves.items()):
        ordered = list(enumerate(sorted(times), 1))
        shown = ordered[:-1][::max(1, len(ordered) // 150)] + ordered[-1:]
        points = " ".join(f"{x(count):.0f},{y(seconds):.1f}" for count, seconds in shown)
        marks.append(f'<polyline points="{points}" fill="none" stroke="{COLOURS[tool]}" '
                     'stroke-width="2"/>')
        marks.append(label(LEFT + 80 * place, 40, tool, "start", f'fill="{COLOURS[tool]}"'))
    return marks


def draw(panels: list[list[str]]) -> str:
    width = WIDTH * min(COLUMNS, len(panels))
    height = HEIGHT * math.ceil(len(panels) / COLUMNS)
    lines = [f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
             'font-family="sans-serif" font-size="12">',
             f'<rect width="{width}" height="{height}" fill="white"/>']
    for place, marks in enumerate(panels):
        row, column = divmod(place, COLUMNS)
        lines += [f'<g transform="translate({column * WIDTH} {row * HEIGHT})">', *marks, "</g>"]
    return "\n".join([*lines, "</svg>", ""])
