"""The access table's rows for ERP studies."""

from tests.support.access_rules import manager, not_picking, reads_trials, scorer, unblinded

ERP_STUDY = {
    "GET study-erp-subjects": manager,
    "GET study-erp-subject": not_picking,
    "GET study-erp-preparation": manager,
    "GET study-erp-waveforms": manager,
    "GET study-erp-peaks": manager,
    "GET study-pick": scorer,
    "GET PATCH api-erp-protocol": manager,
    "POST api-erp-prepare": manager,
    "POST api-erp-tables": manager,
    "GET api-erp-methods": manager,
    "DELETE api-erp-method": manager,
    "GET PUT api-erp-picks": scorer,
    "GET POST api-erp-subjects": manager,
    "GET PATCH DELETE api-erp-subject": not_picking,
    "GET PUT api-erp-trials": not_picking,
    "GET api-erp-epochs": not_picking,
    "GET api-erp-averages": not_picking,
    "GET api-erp-download": not_picking,
    "GET api-erp-waveforms": reads_trials,
    "GET PUT DELETE api-erp-components": not_picking,
    "GET api-erp-component-figure": not_picking,
    "GET api-erp-cleaning": not_picking,
    "GET api-erfia-areas": unblinded,
}
