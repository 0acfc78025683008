"""The rewriting of a graph for any server, with its sound at 44.1 kHz left as it is.

Voices are evolved and stored for 44.1 kHz. They are rewritten whenever they leave for a server
whose rate is not known, so that those stored long ago gain as much as new ones.
"""

from gepsc.graph.model import Graph
from gepsc.graph.portability.alias_guards import complete_alias_guards
from gepsc.graph.portability.editor import GraphEditor
from gepsc.graph.portability.inputs import keep_time_constants, limit_cutoffs, limit_frequencies
from gepsc.graph.portability.levels import has_level_by_rate, restore_levels

__all__ = ["for_any_server", "patch_for_any_server"]


def for_any_server(graph: Graph) -> Graph:
    """`graph` with the same level and colour at higher rates, and no louder at lower ones."""
    editor = GraphEditor(graph)
    keep_time_constants(editor)
    if not editor.is_rewritten:  # as an export is that was imported again
        complete_alias_guards(editor)
        limit_frequencies(editor)
        restore_levels(editor)
    return editor.finished()


def patch_for_any_server(voice: Graph) -> Graph:
    """`voice` with only what a patch needs to be safe and in balance, for a short source."""
    editor = GraphEditor(voice)
    limit_cutoffs(editor)
    if not editor.is_rewritten and has_level_by_rate(voice):
        keep_time_constants(editor)
        restore_levels(editor, mends_sources=False)
    return editor.finished()
