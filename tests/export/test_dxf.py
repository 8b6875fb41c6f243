from collections import Counter

import pytest

from cadconv import export


def kinds(doc):
    return Counter(entity.dxftype() for entity in doc.modelspace())


@pytest.mark.parametrize("version", export.DXF_VERSIONS)
def test_every_version_passes_the_audit(everything, written, version):
    doc = written(everything, dxf_version=version)
    assert doc.acad_release == version
    assert kinds(doc)["TEXT"] == 2
