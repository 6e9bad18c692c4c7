"""The roles and rules from which the access table is built.

A rule takes a role and a phase and gives the status of the refusal, or None for a caller who is
let in.
"""

OUTSIDERS = ("outsider", "administrator", "removed scorer", "dataset viewer")
ROLES = ("anonymous", *OUTSIDERS, "scorer", "scoring manager", "manager")


def admitting(*roles, known=("scorer", "scoring manager", "manager")):
    """403 for those who may know that the thing exists, and 404 for the rest."""
    return lambda role, phase: None if role in roles else 403 if role in known else 404


def only_in(phases, rule, otherwise):
    return lambda role, phase: (rule if phase in phases else otherwise)(role, phase)


def hidden(rule):
    return lambda role, phase: rule(role, phase) and 404


member = admitting("scorer", "scoring manager", "manager")
scorer = admitting("scorer", "scoring manager")
manager = admitting("scoring manager", "manager")
unblinded = only_in(["closed"], manager, admitting("manager"))
not_picking = only_in(["picking"], admitting("manager"), manager)
reads_samples = only_in(["draft"], hidden(manager), member)
reads_trials = only_in(["picking"], scorer, lambda role, phase: scorer(role, phase) or 404)
dataset_reader = admitting("manager", "administrator", "dataset viewer", known=())
dataset_manager = admitting("manager", "administrator", known=("dataset viewer",))
owner = admitting("manager", known=())
signed_in = admitting(*ROLES)
