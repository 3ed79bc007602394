"""A picture of a plan, on any network."""

from fiberbench.model import AnyInstance, AnyPlan, Mesh, MeshPlan, Plan
from fiberbench.report.canvas import rendered, styled
from fiberbench.report.plans.meshes import mesh_page
from fiberbench.report.plans.spans import span_page


def plan_picture(instance: AnyInstance, plan: AnyPlan | None, title: str, kind: str) -> bytes:
    """PNG, SVG or PDF of a verified plan, or of the instance alone."""
    with styled([title, *(instance.nodes or ())]):
        if isinstance(instance, Mesh):
            assert not isinstance(plan, Plan)
            return rendered(mesh_page(instance, plan, title).figure, kind)
        assert not isinstance(plan, MeshPlan)
        return rendered(span_page(instance, plan, title).figure, kind)
