"""One of everything that an ERP study's routes can name."""

from annotation.erp.models import Method
from tests.support.erp import ErpStudy
from tests.support.world import MARKUP, World


class ErpWorld(World):
    PHASES = ("draft", "picking", "closed")
    PICK_S = 0.185

    def __init__(self):
        super().__init__()
        study = ErpStudy(self.manager, subjects=1)
        self._furnish(study, study.recordings[0])
        events = [f"stimulus {level:.2f}" for level in (0.5, 1, 2)]
        study.change(
            conditions=[{"event": e, "condition": "CanaryCondition" + MARKUP} for e in events]
        )
        study.prepare()
        method = Method.objects.create(study_id=study.id, kind="imported", name=MARKUP)
        self.ids |= {"subject_id": study.ids[0], "method_id": method.pk}
        self.missing = {
            "api-erp-component-figure",
            "api-erp-cleaning",
            "api-erfia-areas",
            "api-bids",
        }

    def colleague_works_on(self):
        self.study.pick(self.colleague, 0, "N2", 0.3)
        self.study.pick(self.colleague, 1, "N2", None)

    def _work_in_picking(self):
        self.study.pick(self.colleague, 0, "N2", self.PICK_S)
