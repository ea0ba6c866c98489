"""No modules import each other in a circle, not even late or for the type checker alone."""

from graphlib import CycleError, TopologicalSorter

import grimp


def circle(*packages):
    graph = grimp.build_graph(*packages, cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    try:
        TopologicalSorter(imports).prepare()
    except CycleError as error:
        return error.args[1]
    return []


def test_there_is_no_import_circle():
    assert circle("loadstage", "loadstage_firmware", "loadstage_protocol") == []


def test_a_circle_is_noticed_through_a_late_import_a_type_and_a_package(tmp_path, monkeypatch):
    (tmp_path / "ring" / "inner").mkdir(parents=True)
    for name, source in {
        "__init__": "",
        "inner/__init__": "from ring.inner import first",
        "inner/first": "def late():\n    import ring.inner.second",
        "inner/second": "if TYPE_CHECKING:\n    from ring.inner import Thing",
    }.items():
        (tmp_path / "ring" / f"{name}.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    assert set(circle("ring")) == {"ring.inner", "ring.inner.first", "ring.inner.second"}
