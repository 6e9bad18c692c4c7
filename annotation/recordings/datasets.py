"""Making datasets and deciding who is in them."""

from collections.abc import Mapping
from typing import Any

from django.db import transaction

from analysis.errors import InputError
from annotation.accounts.models import User
from annotation.accounts.names import find_account
from annotation.audit.log import record
from annotation.core.errors import Conflict
from annotation.recordings.models import Dataset, DatasetMember

_MANAGER = DatasetMember.Role.MANAGER


@transaction.atomic
def default_dataset(user: User) -> Dataset:
    """Where a user's uploads go unless they name a dataset. Made on first use."""
    dataset, created = Dataset.objects.get_or_create(
        default_for=user, defaults={"name": f"Recordings of {user.get_username()}"}
    )
    if created:
        _found(user, dataset)
    return dataset


@transaction.atomic
def create(user: User | None, name: str, description: str = "") -> Dataset:
    """A dataset that `user` manages. One made by nobody is seen only by administrators."""
    dataset = Dataset.objects.create(name=name, description=description)
    _found(user, dataset)
    return dataset


def _found(user: User | None, dataset: Dataset) -> None:
    if user is not None:
        dataset.members.create(user=user, role=_MANAGER)
    record(user, "dataset.created", dataset.id)


@transaction.atomic
def describe(actor: User, dataset: Dataset, changes: Mapping[str, Any]) -> None:
    """Set `name` or `description`."""
    if changes:
        Dataset.objects.filter(id=dataset.id).update(**changes)
        record(actor, "dataset.changed", dataset.id, after={"fields": sorted(changes)})


@transaction.atomic
def delete(actor: User, dataset: Dataset) -> None:
    Dataset.objects.select_for_update().filter(id=dataset.id).exists()
    if dataset.recordings.exists() or dataset.uploads.exists():
        raise Conflict("Only an empty dataset can be deleted. Delete or move its recordings first.")
    record(actor, "dataset.deleted", dataset.id)
    dataset.delete()


def account(username: str) -> User:
    user = find_account(username)
    if user is None or not user.is_active:
        raise InputError(f"There is no account named “{username}”.")
    return user


@transaction.atomic
def set_role(actor: User | None, dataset: Dataset, user: User, role: str | None) -> None:
    """Give a user a role in a dataset, or with None take it away. The last manager stays."""
    Dataset.objects.select_for_update(no_key=True).filter(id=dataset.id).exists()
    previous = dataset.members.filter(user=user).values_list("role", flat=True).first()
    if previous == role:
        return
    if previous == _MANAGER:
        if not dataset.members.filter(role=_MANAGER).exclude(user=user).exists():
            raise Conflict("A dataset needs a manager. Add another one first.", "last_manager")
        Dataset.objects.filter(id=dataset.id, default_for=user).update(default_for=None)
    if role is None:
        dataset.members.filter(user=user).delete()
    else:
        dataset.members.update_or_create(user=user, defaults={"role": role})
    before, after = ({"user": user.pk, "role": value} for value in (previous, role))
    record(actor, "dataset.access_changed", dataset.id, before=before, after=after)
