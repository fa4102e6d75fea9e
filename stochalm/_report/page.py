"""One self-contained HTML page: no script, and nothing fetched from elsewhere."""

from collections.abc import Iterable, Mapping, Sequence
from importlib.util import find_spec
from pathlib import Path

from stochalm._report.charts import as_svg
from stochalm._report.document import Block
from stochalm._support import require_extra
from stochalm._text import printable


def require_page_extra() -> None:
    """Say at once if a page could not be made, rather than after a long run."""
    require_extra("jinja2", "report")
    require_extra("matplotlib", "report")


def render_page(
    title: str, subtitle: str, sections: Mapping[str, Iterable[Block]], version: str
) -> str:
    """The page as text, from the blocks under each heading. Empty sections are left out."""
    require_page_extra()
    filled = [(name, blocks) for name, each in sections.items() if (blocks := list(each))]
    return _render("page.html", title=title, subtitle=subtitle, sections=filled, version=version)


def render_fragment(blocks: Sequence[Block]) -> str | None:
    """HTML for a notebook's cell. Without the report extra it is None, and the repr is shown."""
    return _render("fragment.html", blocks=blocks) if find_spec("jinja2") else None


def _render(template: str, **values: object) -> str:
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["kind"] = lambda block: type(block).__name__
    environment.filters["svg"] = as_svg
    return printable(environment.get_template(template).render(values))
